"""Whole numbers in an outcome, such as quick starts, from a few warm linear solves.

Branching takes many times as long, and any dispatch that is valid may stand in for the best.
"""

from collections.abc import Callable

import numpy as np

from ccts.model.program import Answer, Program
from ccts.model.terms import Index

_WHOLE = 1e-6
_SURE = 0.7  # A column that is relaxed to more than this is not tried at 0.


def dive(program: Program, choices: Index, relax: Callable[[], Answer], answer: Answer) -> Answer:
    """Round one element at a time, up or down, whichever the relaxation finds cheaper.

    `choices` are binaries as (elements, periods), and `answer` is the relaxation. What is returned
    is whole in `choices`, or was not found.
    """
    columns = choices.ravel()
    before = program.bounds(columns)
    while answer.found:
        values = answer.values[choices]
        values = np.where(np.abs(values - values.round()) > _WHOLE, values, 0)
        if not values.any():
            break
        element = values.max(axis=1).argmax()
        largest = values[element].max()
        chosen = choices[element, values[element] >= largest / 2]
        tried: dict[float, Answer] = {}
        for value in (1.0, 0.0):
            if value or largest < _SURE or not tried[1.0].found:
                program.set_bounds(chosen, *np.full((2, len(chosen)), value))
                tried[value] = relax()
        value, answer = min(tried.items(), key=lambda each: each[1].objective)
        program.set_bounds(chosen, *np.full((2, len(chosen)), value))
    program.set_bounds(columns, *before)
    return answer
