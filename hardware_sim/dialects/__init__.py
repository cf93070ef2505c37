"""The command sets of the simulated instruments."""
