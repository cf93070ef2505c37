"""Measures the constants of a hot box on a specimen of known properties."""
