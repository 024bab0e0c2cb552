"""Branch and bound on how many units of each kind are on.

A fleet has many units that are nearly alike. Branch on one, and the relaxation moves its fraction
to the next at almost no cost, so a solver's own tree gets nowhere. Branch on their number, and
there is nowhere to move it.
"""
