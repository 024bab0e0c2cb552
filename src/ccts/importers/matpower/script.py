"""A case file is a program. This follows its assignments and `if`s, and refuses all else."""

import numpy as np

from ccts.errors import brief
from ccts.importers.matpower.blocks import ENDS, skip_branch
from ccts.importers.matpower.columns import INDEX_FUNCTIONS
from ccts.importers.matpower.expressions import NOT_RUN, Evaluator, Value, scalar
from ccts.importers.matpower.tokens import Tokens


def evaluate(text: str) -> dict[str, Value]:
    """The fields of the case that `text` defines."""
    with np.errstate(all="ignore"):  # What is not finite is refused where it is used.
        return _Script(Tokens(text)).run()


class _Script(Evaluator):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._ifs: list[int] = []
        """The line of each `if` whose branch is being followed."""

    def run(self) -> dict[str, Value]:
        self._skip_separators()
        outputs = self._signature() if self.tokens.accept("function") else ["mpc"]
        while self._skip_separators():
            if self._branch():
                continue
            if self._finished():
                break
            self._statement()
            if self.tokens.next.kind not in ("newline", "end") and not self.tokens.accept(";", ","):
                self.tokens.unexpected("the end of the statement")
        if self._ifs and self.tokens.last.text != "return":
            self.tokens.refuse("this 'if' has no 'end'", self._ifs[-1])
        if len(outputs) > 1:  # Version 1 returns each matrix by itself.
            return {name: self.variables[name] for name in outputs if name in self.variables}
        prefix = f"{outputs[0]}."
        fields = self.variables.items()
        return {
            name.removeprefix(prefix): value for name, value in fields if name.startswith(prefix)
        }

    def _skip_separators(self) -> bool:
        """Whether anything follows them."""
        while self.tokens.next.kind == "newline" or self.tokens.next.text in (";", ","):
            self.tokens.take()
        return self.tokens.next.kind != "end"

    def _branch(self) -> bool:
        """Follow a word of an `if` to the next statement that runs. False if none comes next."""
        if self.tokens.accept("if"):
            line, word = self.tokens.last.line, "if"
            while word in ("if", "elseif") and not self._condition():
                word = skip_branch(self.tokens, line)
            if word not in ENDS:
                self._ifs.append(line)
        elif self._ifs and self.tokens.accept("elseif", "else", *ENDS):
            line, word = self._ifs.pop(), self.tokens.last.text
            while word not in ENDS:
                word = skip_branch(self.tokens, line)
        else:
            return False
        return True

    def _condition(self) -> bool:
        holds = self.truth(self.expression())
        # Or the part of a condition that was not understood would be skipped with its branch.
        if self.tokens.next.kind == "symbol" and self.tokens.next.text not in (",", ";"):
            self.tokens.unexpected("the end of the condition")
        return bool(holds.size and holds.all())

    def _finished(self) -> bool:
        if self.tokens.accept("end", "endfunction"):
            if self._skip_separators() and self.tokens.next.text != "function":
                self.tokens.unexpected("nothing after the function's end")
            return True
        return self.tokens.accept("return", "function")

    def _signature(self) -> list[str]:
        outputs = self._names() if self.tokens.next.text == "[" else [self.tokens.take().text]
        self.tokens.expect("=")
        while self.tokens.next.kind not in ("newline", "end") and self.tokens.next.text != ";":
            self.tokens.take()
        return outputs

    def _names(self) -> list[str]:
        self.tokens.expect("[")
        names: list[str] = []
        while not names or not self.tokens.accept("]"):
            if self.tokens.next.kind != "name" and self.tokens.next.text != "~":
                self.tokens.unexpected("a name")
            names.append(self.tokens.take().text)
            self.tokens.accept(",")
        return names

    def _statement(self) -> None:
        if self.tokens.next.text == "[":
            self._name_columns()
            return
        start = self.tokens.take()
        if start.text == "define_constants":
            for numbers in INDEX_FUNCTIONS.values():
                self.variables |= {name: scalar(number) for name, number in numbers.items()}
                self.tokens.spend(10 * len(numbers))
        elif start.kind == "name" and self.tokens.accept("="):
            self._assign(start.text, self.expression())
        elif start.text in self.variables and self.tokens.next.text == "(":
            self._assign_part(start.text)
        else:
            cause = f"ccts cannot follow the statement that starts with {brief(start.text)}"
            self.tokens.refuse(f"{cause}, and it may change the data: {NOT_RUN}")

    def _name_columns(self) -> None:
        names = self._names()
        self.tokens.expect("=")
        function = self.tokens.take().text
        if function not in INDEX_FUNCTIONS:
            self.tokens.refuse(f"ccts does not know {brief(function)}: {NOT_RUN}")
        if self.tokens.accept("("):
            self.tokens.expect(")")
        numbers = map(scalar, INDEX_FUNCTIONS[function].values())
        self.variables.update(zip(names, numbers, strict=False))

    def _assign(self, name: str, value: Value) -> None:
        self.tokens.spend(len(self.variables))
        if any(known.startswith(f"{name}.") for known in self.variables):
            self.tokens.refuse(f"replaces {brief(name)} after its fields were set")
        self.variables[name] = value

    def _assign_part(self, name: str) -> None:
        matrix = self.matrix_named(name).copy()
        part = self.subscripts(matrix)
        self.tokens.expect("=")
        value, shape = self.numeric(self.expression()), matrix[part].shape
        if value.size != 1 and value.squeeze().shape != matrix[part].squeeze().shape:
            sizes = "{} × {} values do not fit {} × {} places".format(*value.shape, *shape)
            self.tokens.refuse(f"{sizes}: {NOT_RUN}")
        matrix[part] = value if value.size == 1 else value.reshape(shape)
        self.variables[name] = matrix
