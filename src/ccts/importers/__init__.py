"""Other people's formats, as cases."""
