"""The facility file, the wall file, and the corrections that a facility's construction implies."""
