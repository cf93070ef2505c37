"""The wall from any record that excites it, settled or not."""
