"""Whole numbers in an outcome, such as quick starts, from a few warm linear solves.

Branching takes many times as long, and any dispatch that is valid may stand in for the best.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ccts.domain.fields import Array
from ccts.model.program import Answer, Program
from ccts.model.terms import Index

_WHOLE = 1e-6
_SURE = 0.5  # A column that is relaxed to more than this is not tried at 0.
_TRIALS = 2  # Solves that may be spent on rounding down.


def dive(program: Program, choices: Index, relax: Callable[[], Answer], answer: Answer) -> Answer:
    """Round up the largest fraction of every period at once, until none is left.

    `choices` are binaries as (elements, periods), and `answer` is the relaxation. What is returned
    is whole in `choices`, or was not found.
    """
    columns = choices.ravel()
    before, trials = program.bounds(columns), _TRIALS

    def fixing(chosen: Index, value: float) -> Answer:
        program.set_bounds(chosen, *np.full((2, len(chosen)), value))
        return relax()

    # Otherwise a fraction that is rounded down only moves to an idle twin.
    idle = choices[(answer.values[choices] < _WHOLE).all(axis=1)].ravel()
    program.set_bounds(idle, *np.zeros((2, len(idle))))
    while answer.found and (fractions := _fractions(answer.values[choices])).any():
        leading = _leading(fractions)
        if fractions.max() > _SURE:
            leading &= fractions > _SURE
        chosen = choices[leading]
        answer = fixing(chosen, 1.0)
        if not answer.found or (fractions.max() <= _SURE and (trials := trials - 1) >= 0):
            if (down := fixing(chosen, 0.0)).objective < answer.objective:
                answer = down
            else:
                program.set_bounds(chosen, *np.ones((2, len(chosen))))
    program.set_bounds(columns, *before)
    return answer


def _fractions(values: Array) -> Array:
    return np.where(np.abs(values - values.round()) > _WHOLE, values, 0)


def _leading(fractions: Array) -> NDArray[np.bool_]:
    """The larger fractions of those elements that have the largest in some period."""
    leads = (fractions > 0) & (np.arange(len(fractions))[:, None] == fractions.argmax(axis=0))
    return np.asarray(leads | (fractions > _SURE))
