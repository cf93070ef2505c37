"""The R-value of a wall in a building, from a heat-flux plate and two thermometers."""
