"""From one built model to a checked schedule. It knows nothing of samples or of statistics."""
