import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccts.reports.text import money, percent, printable, spans, stated


@given(st.text(st.characters()), st.sampled_from(["ascii", "cp1252", "utf-8"]))
def test_any_text_becomes_one_harmless_line(text, encoding):
    shown = printable(text, encoding).encode(encoding).decode(encoding)
    assert len(shown.splitlines()) <= 1
    assert not any(char < " " or "\x7f" <= char <= "\x9f" for char in shown)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (printable("Süd ε", "cp1252"), "Süd epsilon"),
        (printable("Süd", "ascii"), r"S\xfcd"),
        (printable("a\n\x07b", multiline=True), "a\n\\x07b"),
        (money(-1234.5678), "-$1,235"),
        (money(-1e-9, cents=True), "$0.00"),
        (percent(0.00002), "0.002%"),
        (stated(0.58), "58%"),
        (stated(0.99999), "99.999%"),
        (spans([1, 2, 3, 7, 9, 10, 12, 13]), "1-3, 7, 9-10 and 2 more"),
    ],
)
def test_wording(written, expected):
    assert written == expected
