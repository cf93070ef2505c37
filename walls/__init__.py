"""The shipped sample walls (data only)."""
