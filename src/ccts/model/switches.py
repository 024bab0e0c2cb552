"""Binaries that only keep two columns from both being positive, and are seldom needed."""

import numpy as np

from ccts.domain.fields import Array
from ccts.model.terms import Index

_NOISE = 1e-6


class Switches:
    """Each is 0 if its first column is in use, and 1 if its second is. It has no cost."""

    def __init__(self) -> None:
        self.columns = self._first = self._second = np.arange(0)

    def add(self, columns: Index, first: Index, second: Index) -> None:
        self.columns = np.append(self.columns, columns)
        self._first, self._second = np.append(self._first, first), np.append(self._second, second)

    def settle(self, values: Array) -> Index:
        """Make the switches in `values` whole where they can be, and return the others.

        Those are left at a fraction that rounds toward the larger of their columns.
        """
        if not len(self.columns):
            return self.columns
        first, second = values[self._first], values[self._second]
        uses_first, uses_second = first > _NOISE, second > _NOISE
        both = uses_first & uses_second
        whole = np.where(uses_first | uses_second, uses_second, values[self.columns].round())
        values[self.columns] = np.where(both, np.where(second > first, 0.75, 0.25), whole)
        return np.asarray(self.columns[both])
