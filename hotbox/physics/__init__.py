"""Heat conduction through walls: arrays in, frozen results out."""
