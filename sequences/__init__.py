"""The shipped test sequences (data only)."""
