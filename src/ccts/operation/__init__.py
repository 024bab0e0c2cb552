"""Operating a given commitment: its dispatch in each outcome of the wind, by one fixed rule."""
