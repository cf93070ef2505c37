"""The shipped instrument profiles (data only)."""
