"""VISA links, instrument profiles, and the roles that instruments play in a facility."""
