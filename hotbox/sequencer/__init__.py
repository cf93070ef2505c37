"""Sequences, and the runner that carries them out."""
