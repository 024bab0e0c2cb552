"""Passing over the branches of an `if` that are not taken, whatever they hold."""

from ccts.importers.matpower.tokens import Tokens

ENDS = ("end", "endif")
_OPENING = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
_CLOSING = {
    *ENDS,
    *("endfor", "endparfor", "endwhile", "endswitch", "end_try_catch"),
    *("until", "end_unwind_protect"),
}


def skip_branch(tokens: Tokens, if_line: int) -> str:
    """Go just past this `if`'s next `elseif`, `else` or `end`, and return that word."""
    blocks = brackets = 0
    while True:
        if tokens.next.kind == "end":
            tokens.refuse("this 'if' has no 'end'", if_line)
        is_field = tokens.last.text == "."
        word = tokens.take().text
        brackets += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        if brackets or is_field:  # There, `end` is a subscript or a name.
            continue
        if not blocks and word in ("elseif", "else", *ENDS):
            return word
        is_variable = tokens.next.text == "="  # MATLAB does not reserve Octave's words.
        blocks += 0 if is_variable else (word in _OPENING) - (word in _CLOSING)
