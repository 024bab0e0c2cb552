"""Shift factors and flows of the DC network."""
