"""The 95 % uncertainty of a hot-box result."""
