"""Matplotlib charts of results."""

from ccts.errors import import_extra

import_extra("matplotlib", "plot")
