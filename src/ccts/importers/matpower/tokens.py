"""MATLAB text as tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from ccts import limits
from ccts.errors import InputError, Problem, brief

# A repeated group is atomic, not possessive: Python 3.11.2 keeps half of one that fails.
_BLANK = r"[^\S\n]"
_PLAIN = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?>(?:[eE][-+]?+\d++)?)"
_SKIPPED = re.compile(rf"(?>(?:{_BLANK}++|[%#].*+|\.\.\..*+\n?)*)")
_TOKEN = re.compile(
    r"""(?P<number>(?:\d++(?:\.(?![*/^]|\.\.)\d*+)?|\.\d++)(?>(?:[eEdD][-+]?+\d++)?))
      | (?P<name>[A-Za-z]\w*+(?>(?:\.[A-Za-z]\w*+)*))
      | (?P<string>'(?>(?:[^'\n]++|'')*)'|"(?>(?:[^"\n]++|"")*)")
      | (?P<newline>\n(?>(?:\s++|[%#].*+)*))
      | (?P<symbol>\.[*/^]|[=~!<>]=|&&|\|\||.)""",
    re.VERBOSE | re.ASCII,
)
# Nearly all of a case is rows of plain numbers, which are many times quicker to take whole.
_ROW = re.compile(
    rf"(?P<row>{_PLAIN}(?>(?:(?:{_BLANK}*+,{_BLANK}*+|{_BLANK}++){_PLAIN}){{0,999}}))"
    rf"(?={_BLANK}*+[;%\n\]])",
    re.ASCII,
)
_TRANSPOSED = (")", "]", "}", ".", "'")
_TOKEN_COST = 10  # A token takes as long to evaluate as some tens of plain numbers.


class Token(NamedTuple):
    kind: str
    """number, row, name, string, symbol, newline or end."""
    text: str
    line: int
    space_before: bool
    space_after: bool


class Tokens:
    """A cursor over a file's tokens, which also bounds the work that the file can cause."""

    def __init__(self, text: str) -> None:
        self._rest = _scan(_without_block_comments(text))
        self._spent = 0
        self.next = self.last = next(self._rest)

    def take(self) -> Token:
        self.spend(_TOKEN_COST)
        self.last, self.next = self.next, next(self._rest, self.next)
        return self.last

    def accept(self, *symbols: str) -> bool:
        found = self.next.text in symbols
        if found:
            self.take()
        return found

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            self.unexpected(repr(symbol))

    def unexpected(self, wanted: str) -> NoReturn:
        words = {"end": "the end of the file", "newline": "the end of the line"}
        found = words.get(self.next.kind, brief(self.next.text))
        self.refuse(f"expected {wanted}, not {found}", self.next.line)

    def refuse(self, cause: str, line: int | None = None) -> NoReturn:
        raise InputError([Problem(f"line {line or self.last.line}", cause)])

    def spend(self, values: int) -> None:
        self._spent += values
        if self._spent > limits.FILE_VALUES:
            self.refuse(f"the file passes the limit of {limits.FILE_VALUES:,} values here")


def _scan(text: str) -> Iterator[Token]:
    position, line = 0, 1
    brackets: list[str] = []
    last = Token("newline", "\n", 1, False, False)
    while True:
        skipped = _SKIPPED.match(text, position)
        start = skipped.end() if skipped else position
        line += text.count("\n", position, start)
        starts_row = brackets[-1:] == ["["] and (last.kind == "newline" or last.text in ("[", ";"))
        match = (starts_row and _ROW.match(text, start)) or _TOKEN.match(text, start)
        if not match:
            yield Token("end", "", line, True, True)
            return
        kind, word, spaced = str(match.lastgroup), match.group(), start > position
        if word[0] == "'" and not spaced and (last.kind == "name" or last.text in _TRANSPOSED):
            kind, word = "symbol", "'"  # A transpose, not the start of a string.
        position = start + len(word)
        last = Token(kind, word, line, spaced, text[position : position + 1].isspace())
        yield last
        line += word.count("\n")
        if word in ("(", "[", "{"):
            brackets.append(word)
        elif word in (")", "]", "}"):
            del brackets[-1:]


def _without_block_comments(text: str) -> str:
    """`%{` and `%}`, each alone on its line, enclose a comment. They nest."""
    kept, position, depth = [], 0, 0
    for mark in re.finditer(rf"^{_BLANK}*+[%#]([{{}}]){_BLANK}*+$", text, re.MULTILINE):
        piece = text[position : mark.end()]
        kept.append("\n" * piece.count("\n") if depth else piece)
        position = mark.end()
        depth = depth + 1 if mark.group(1) == "{" else max(depth - 1, 0)
    if depth:
        raise InputError("a block comment opens with %{ and never closes")
    return "".join(kept) + text[position:]
