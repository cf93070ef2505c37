"""The desktop app: views over `hotbox`, with no physics and no VISA."""
