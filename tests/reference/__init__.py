"""Independent answers to compare ccts with. Nothing here uses its model, network or solvers."""
