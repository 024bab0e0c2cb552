"""Results for people: on the console, as plots, as a page and as tables."""
