"""Pictures that the theme needs as files."""
