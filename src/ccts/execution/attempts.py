"""What to try next when a solve fails."""

import attrs

from ccts.errors import SolverError
from ccts.solving.control import Control


class Attempts:
    """The solver asked for, then without presolve, then the other free solver.

    With `repeat`, a process that died first gets the same solve again, so that one killed from
    outside does not change the answer.
    """

    def __init__(self, first: Control, *, repeat: bool) -> None:
        self.current = first
        other = "cbc" if first.solver == "highs" else "highs"
        self._safer = [attrs.evolve(first, careful=True), attrs.evolve(first, solver=other)]
        self._repeat = repeat
        self._notes: list[str] = []

    def failed(self, error: Exception) -> str:
        """Move on, and say so. Raises `SolverError` if there is nothing left to try."""
        note = f"A solve on {self.current} failed ({error})"
        if isinstance(error, SolverError) or not self._repeat:
            if not self._safer:
                raise SolverError(
                    " ".join([*self._notes, f"{note}, with none left to try."])
                ) from error
            self.current = self._safer.pop(0)
        self._repeat = False
        self._notes.append(f"{note} and was retried on {self.current}.")
        return self._notes[-1]
