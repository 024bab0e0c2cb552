"""An independent judge of schedules. It shares no code with the model."""
