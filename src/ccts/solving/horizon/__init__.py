"""Long horizons, a window of time at a time.

A solver's work grows much faster than the horizon, though a choice in March hardly bears on one in
May. Windows are small programs of their own, so their work grows only with their number.
"""
