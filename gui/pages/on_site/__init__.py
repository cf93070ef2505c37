"""The On site page."""
