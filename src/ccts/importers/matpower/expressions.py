"""The arithmetic that case files use: numbers, matrices, subscripts and a few functions."""

import contextlib
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from ccts import limits
from ccts.domain.fields import Array
from ccts.errors import brief
from ccts.importers.matpower.tokens import Tokens

Value: TypeAlias = Array | str | tuple[Any, ...]
"""A matrix, text, or the elements of a cell array."""

NOT_RUN = "in MATLAB or Octave, write the case out as plain data with savecase"

_CONSTANTS = {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "pi": np.pi}
_CONSTANTS |= {"true": 1, "false": 0, "nargin": 0}  # A case is called with no arguments.
_FUNCTIONS = {"abs": np.abs, "acos": np.arccos, "cos": np.cos, "sin": np.sin, "sqrt": np.sqrt}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_COMPARISONS = {
    "==": np.equal,
    "~=": np.not_equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_LOGIC = {"&": np.logical_and, "&&": np.logical_and, "|": np.logical_or, "||": np.logical_or}
_RANK = {"||": 1, "&&": 2, "|": 3, "&": 4} | dict.fromkeys(_COMPARISONS, 5)


def scalar(value: float) -> Array:
    return np.full((1, 1), value, dtype=float)


class Evaluator:
    """Evaluates expressions as it reads them. `variables` has a key per field, as "mpc.bus"."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.variables: dict[str, Value] = {}
        self._open: list[str] = []

    def expression(self, above: int = 0) -> Value:
        """With its comparisons and logic, as far as their operators rank `above` this."""
        value = self._sum()
        while (rank := _RANK.get(self.tokens.next.text, 0)) > above:
            value = self._apply(self.tokens.take().text, value, self.expression(rank))
        return value

    def truth(self, value: Value) -> Array:
        if np.isnan(numbers := self.numeric(value)).any():
            self.tokens.refuse("NaN is neither true nor false")
        return np.asarray(numbers != 0, dtype=float)

    def _sum(self) -> Value:
        value = self._product()
        while self.tokens.next.text in ("+", "-") and not self._starts_element():
            value = self._apply(self.tokens.take().text, value, self._product())
        return value

    def matrix_named(self, name: str) -> Array:
        if name not in self.variables:
            self.tokens.refuse(f"ccts does not know {brief(name)}: {NOT_RUN}")
        return self.numeric(self.variables[name])

    def numeric(self, value: Value) -> Array:
        if not isinstance(value, np.ndarray):
            self.tokens.refuse(f"expected numbers, not {brief(value)}")
        self.tokens.spend(value.size)
        return value

    def subscripts(self, matrix: Array) -> tuple[Any, ...]:
        """`(rows, columns)`, as an index of `matrix`."""
        with self._inside("(", ")"):
            rows = self._subscript(matrix.shape[0])
            self.tokens.expect(",")
            columns = self._subscript(matrix.shape[1])
        self.tokens.spend(len(rows) * len(columns))
        return np.ix_(rows, columns)

    def _subscript(self, size: int) -> Any:
        if self.tokens.accept(":"):
            return np.arange(size)
        chosen = self.numeric(self.expression()).ravel(order="F")
        if not ((chosen >= 1) & (chosen <= size) & (chosen == chosen.round())).all():
            self.tokens.refuse(f"a subscript is not a whole number from 1 to {size}")
        return chosen.astype(int) - 1

    def _starts_element(self) -> bool:
        """In a matrix, `[1 -2]` has two elements, but `[1 - 2]` and `[1-2]` have one."""
        token = self.tokens.next
        in_matrix = self._open[-1:] in (["["], ["{"])
        return in_matrix and token.space_before and (token.text == "(" or not token.space_after)

    def _product(self) -> Value:
        value = self._signed_power()
        while self.tokens.next.text in ("*", "/", ".*", "./"):
            value = self._apply(self.tokens.take().text, value, self._signed_power())
        return value

    def _signed_power(self) -> Value:
        prefixes = []
        while self.tokens.accept("+", "-", "~", "!"):
            prefixes.append(self.tokens.last.text)
        value = self._operand()
        while self.tokens.accept("^", ".^"):
            operator = self.tokens.last.text
            exponent = -self.numeric(self._operand()) if self._sign() else self._operand()
            value = self._apply(operator, value, exponent)
        for prefix in reversed(prefixes):
            if prefix != "+":
                value = -self.numeric(value) if prefix == "-" else 1 - self.truth(value)
        return value

    def _sign(self) -> bool:
        negative = False
        while self.tokens.accept("+", "-"):
            negative ^= self.tokens.last.text == "-"
        return negative

    def _apply(self, operator: str, left: Value, right: Value) -> Array:
        a, b = self.numeric(left), self.numeric(right)
        elementwise = {"*": 1 in (a.size, b.size), "/": b.size == 1, "^": a.size == b.size == 1}
        if not elementwise.get(operator, 1 in (a.size, b.size) or a.shape == b.shape):
            self.tokens.refuse(f"ccts applies {operator} only element by element: {NOT_RUN}")
        function = _COMPARISONS.get(operator) or _LOGIC.get(operator) or _OPERATORS[operator[-1]]
        return np.asarray(function(a, b), dtype=float)

    def _operand(self) -> Value:
        value = self._primary()
        while self.tokens.accept("'"):
            value = value.T if isinstance(value, np.ndarray) else value
        return value

    def _primary(self) -> Value:
        token = self.tokens.next
        if token.kind == "number":
            return scalar(float(self.tokens.take().text.lower().replace("d", "e")))
        if token.kind == "string":
            return self.tokens.take().text[1:-1]
        if token.kind == "name":
            return self._named(self.tokens.take().text)
        if token.text == "[":
            return self._stacked(self._rows("[", "]"))
        if token.text == "{":
            return tuple(element for _, row in self._rows("{", "}") for element in row)
        if token.text != "(":
            self.tokens.unexpected("a value")
        with self._inside("(", ")"):
            return self.expression()

    def _named(self, name: str) -> Value:
        called = self.tokens.next.text == "(" and not self._starts_element()
        if name not in self.variables and name in _CONSTANTS:
            return scalar(_CONSTANTS[name])
        if name not in self.variables and name in _FUNCTIONS and called:
            with self._inside("(", ")"):
                result: Array = _FUNCTIONS[name](self.numeric(self.expression()))
                return result
        if name in self.variables and not called:
            return self.variables[name]
        matrix = self.matrix_named(name)
        part: Array = matrix[self.subscripts(matrix)]
        return part

    def _rows(self, opening: str, closing: str) -> list[tuple[int, list[Value]]]:
        """Each row's line and elements."""
        rows = []
        with self._inside(opening, closing):
            while self.tokens.next.text != closing:
                if self.tokens.next.kind == "end":
                    self.tokens.unexpected(repr(closing))
                if self._ends_row(closing):
                    self.tokens.take()
                else:
                    rows.append((self.tokens.next.line, self._row(closing)))
        return rows

    def _row(self, closing: str) -> list[Value]:
        if self.tokens.next.kind == "row":
            return [np.array([self.tokens.take().text.replace(",", " ").split()], dtype=float)]
        elements = []
        while not self._ends_row(closing):
            elements.append(self.expression())
            apart = self.tokens.accept(",") or self.tokens.next.space_before
            if not apart and not self._ends_row(closing):
                self.tokens.unexpected("a space or a comma")
        return elements

    def _ends_row(self, closing: str) -> bool:
        token = self.tokens.next
        return token.kind in ("newline", "end") or token.text in (";", closing)

    def _stacked(self, rows: list[tuple[int, list[Value]]]) -> Value:
        elements = [element for _, row in rows for element in row]
        if elements and all(isinstance(element, str) for element in elements):
            return tuple(elements)
        blocks: list[Array] = []
        for line, row in rows:
            if not all(isinstance(element, np.ndarray) for element in row):
                self.tokens.refuse("a matrix holds text among its numbers", line)
            parts = [part for part in map(self.numeric, row) if part.size]
            if len({len(part) for part in parts}) > 1:
                self.tokens.refuse("matrices of different heights stand side by side", line)
            if parts:
                blocks.append(parts[0] if len(parts) == 1 else np.hstack(parts))
                width, first = blocks[-1].shape[1], blocks[0].shape[1]
                if width != first:
                    self.tokens.refuse(f"has {width} values, but the rows above have {first}", line)
        return np.vstack(blocks) if blocks else np.empty((0, 0))

    @contextlib.contextmanager
    def _inside(self, opening: str, closing: str) -> Iterator[None]:
        self.tokens.expect(opening)
        self._open.append(opening)
        if len(self._open) > limits.NESTING:
            self.tokens.refuse(f"is nested deeper than the limit of {limits.NESTING} levels")
        yield
        self._open.pop()
        self.tokens.expect(closing)
