"""The shipped reference facility (data only)."""
