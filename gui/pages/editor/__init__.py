"""What the editors of specimens and of sequences share. The file's text is the only copy of their data."""
