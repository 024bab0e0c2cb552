import math

import numpy as np
import pytest

from ccts import limits
from ccts.errors import InputError
from ccts.importers.matpower.script import evaluate

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("[1 2; 3 4]", [[1, 2], [3, 4]]),
        ("[\n1, 2\n\n3,4,;\n]", [[1, 2], [3, 4]]),
        ("[1 2 % 9 9; it's ]\n% 8 8\n3 4]", [[1, 2], [3, 4]]),
        ("[1 ... 9\n 2\n3...\n4]", [[1, 2], [3, 4]]),
        ("[1 2\n%{\n9 9\n %{\n%}\n8 8\n%}\n3 4]", [[1, 2], [3, 4]]),
        ("[1 2 %{\n3 4]", [[1, 2], [3, 4]]),
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2 +3]", [[-1, 3]]),
        ("[50/4 -1/2 (1 -2) 2 * 3]", [[12.5, -0.5, -1, 6]]),
        ("[-2^2 2^-1 2^3^2 sqrt(9) 1 - -1]", [[-4, 0.5, 64, 3, 2]]),
        ("[Inf -Inf 1e3 1.E-1 .5 2. 1d2]", [[math.inf, -math.inf, 1000, 0.1, 0.5, 2, 100]]),
        ("[1\u00a02]", [[1, 2]]),
        ("[1 2]' * 2", [[2], [4]]),
        ("6./[2 3]", [[3, 2]]),
        ("[[1; 3] [2; 4]]", [[1, 2], [3, 4]]),
        ("[]", []),
    ],
)
def test_values_are_read_as_matlab_reads_them(text, value):
    assert evaluate(f"mpc.x = {text};")["x"].tolist() == value


def test_strings_hide_what_looks_like_code():
    fields = evaluate("mpc.names = {'50% ]'; \"a; b\" 'it''s }'}; mpc.x = 1")
    assert (len(fields["names"]), fields["names"][0], fields["x"].item()) == (3, "50% ]", 1)


def test_unit_conversions_after_the_matrices_are_applied():
    fields = evaluate("""function feeder = kilowatts()
        feeder.baseMVA = 10;
        feeder.bus = [1 3 500 100 0 0 1 1 0 20; 2 1 250 0 0 0 1 1 0 20];
        feeder.branch = [1 2 4 8];
        [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, ...
            GS, BS, BUS_AREA, VM, VA, BASE_KV] = idx_bus;
        [~, ~, BR_R, BR_X] = idx_brch;
        ohms = feeder.bus(1, BASE_KV)^2 / feeder.baseMVA;
        before = feeder.bus;
        feeder.branch(:, [BR_R BR_X]) = feeder.branch(:, [BR_R BR_X]) / ohms;
        feeder.bus(:, [PD, QD]) = feeder.bus(:, [PD, QD]) / 1e3;
        define_constants; feeder.bus(2, GS) = before(2, PD);
        end""")
    assert fields["bus"][:, 2:5].tolist() == [[0.5, 0.1, 0], [0.25, 0, 250]]
    assert fields["branch"].tolist() == [[1, 2, 0.1, 0.2]]


def test_version_1_returns_its_matrices_one_by_one():
    fields = evaluate("function [baseMVA, bus] = old\nbaseMVA = 100;\nbus = [1 2];\nreturn;\nbus=0")
    assert {key: np.ravel(value).tolist() for key, value in fields.items()} == {
        "baseMVA": [100],
        "bus": [1, 2],
    }


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("for k = 1:2, mpc.x = 2; end", "cannot follow the statement that starts with 'for'"),
        ("if big, mpc.x = 2; end", "does not know 'big'"),
        ("if 1, disp(1); end", "starts with 'disp'"),
        ("if 0, mpc.x = 2;", "this 'if' has no 'end'"),
        ("if 1, mpc.x = 2;", "this 'if' has no 'end'"),
        ("if NaN, end", "neither true nor false"),
        ("if 0:1, end", "expected the end of the condition"),
        ("else, mpc.x = 2;", "starts with 'else'"),
        ("mpc = scale_load(2, mpc);", "does not know 'scale_load'"),
        ("[a, b] = deal(1, 2);", "does not know 'deal'"),
        ("mpc = 3;", "replaces 'mpc'"),
        ("mpc.x(1, :) = [];", "0 × 0 values do not fit 1 × 2"),
        ("mpc.x(3, 1) = 5;", "subscript is not a whole number from 1 to 2"),
        ("mpc.x(0, 1) = 5;", "subscript"),
        ("mpc.x = mpc.x * mpc.x;", "only element by element"),
        ("mpc.x = 1:3;", "expected the end of the statement, not ':'"),
        ("mpc.x = [1 2; 3];", "has 1 values, but the rows above have 2"),
        ("mpc.x = [1.2.3];", "expected a space or a comma"),
        ("mpc.x = [1 'a'];", "text among its numbers"),
        ("mpc.x = [1 2", r"expected '\]', not the end of the file"),
        ("mpc.x = 'open", "expected a value"),
        ("end; mpc.x = 2", "nothing after"),
        ("mpc.x = " + "(" * 5000, "nested deeper"),
    ],
)
def test_anything_else_is_refused_by_its_line(statement, words):
    with pytest.raises(InputError, match=f"^line 7: .*{words}"):
        evaluate(f"%{{\n%}}\nmpc.x = [1 ...\n2 % two\n\n3 4];\n{statement}")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("off = 0;\nif off\n x = 2;\nend", 1),
        ("on = true;\nif (on) x = 2; end", 2),
        ("if false, x = 2; else x = 3; end", 3),
        ("if x > 1, x = 2; elseif x == 1, x = 3; elseif unknown, x = 4; else, x = 5; end", 3),
        ("if ~x || x ~= 1 && 1, x = 2; end", 1),
        ("if 1 || 0 && 0, x = 2; end", 2),
        ("if -x + 2 >= 1 & !0, x = 2; endif", 2),
        ("if [1 0], x = 2; end; if [], x = 3; end", 1),
        ("if 1\n if 0\n x = 2;\n else\n x = 3;\n end\n x = 2 * x;\nelse\n x = 4;\nend", 6),
        ("if 0\n k = find(isinf(a(end, :)) & ...\n b{end}.'); s(1).end = 'end'; % end\nend", 1),
        ("if 0\n for k = 1:3\n if k, x = 2; else, x = 3; end\n end\nelse\n x = 4;\nend", 4),
        ("if nargin < 1, x = 2; end", 2),
        ("if 1, mpc.x = 7; return; end", 7),
    ],
)
def test_only_the_branch_that_holds_is_followed(text, value):
    assert evaluate(f"function mpc = f\nx = 1;\n{text}\nmpc.x = x;\nend")["x"].item() == value


def test_an_open_block_comment_is_refused():
    with pytest.raises(InputError, match="never closes"):
        evaluate("mpc.x = 1;\n%{\nmpc.x = 2;")


def test_a_short_file_cannot_ask_for_unbounded_memory(monkeypatch):
    monkeypatch.setattr(limits, "FILE_VALUES", 100_000)
    with pytest.raises(InputError, match="limit of 100,000 values"):
        evaluate("a = 1;" + "a = [a a; a a];" * 40)
