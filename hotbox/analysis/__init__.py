"""Reduction and fits: arrays in, frozen results out. No files, clock or printing."""
