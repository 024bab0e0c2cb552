"""The relaxation of a fleet of hundreds, a few units at a time.

Few rows tie the units together: balance, reserve and lines. Put a price on those, and each unit's
best response is a small problem of its own. Near the right prices, nearly all responses are right
too, so only the units in doubt need to be solved together.
"""
