"""Unit commitment under uncertain wind."""
