"""Whole jobs, from files to results: what the notebook API, the command line and the app all call."""
