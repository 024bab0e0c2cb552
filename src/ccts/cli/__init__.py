"""The ccts command."""
