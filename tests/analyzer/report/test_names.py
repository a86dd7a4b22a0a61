import random

import pytest
from rich.cells import cell_len

from analyzer.report.names import shortened_apart


@pytest.mark.parametrize(
    ("names", "width", "cuts"),
    [
        (["Press", "Conveyor motor overload"], 12, ["Press", "Conveyor m.."]),
        (
            ["Weld robot cell north A", "Weld robot cell north B"],
            14,
            ["Weld robot ..A", "Weld robot ..B"],
        ),
        (
            ["Conveyor section north 12 motor running", "Conveyor section north 13 motor running"],
            20,
            ["Conveyo..12 motor ..", "Conveyo..13 motor .."],
        ),
        (["第1搬送ライン 非常停止 入口", "第1搬送ライン 非常停止 出口"], 16, None),
        (["Safety gate closed", "Safety gate closed 2"], 12, None),
    ],
)
def test_names_keep_their_start_and_what_tells_them_apart(names, width, cuts):
    found = list(shortened_apart(names, width).values())
    assert found == (cuts or found)
    assert len(set(found)) == 2
    assert all(
        cut[:2] == name[:2] and "~" not in cut for cut, name in zip(found, names, strict=True)
    )


@pytest.mark.parametrize("width", [6, 10, 20])
def test_no_two_names_are_cut_to_the_same_text(width):
    pick = random.Random(width).choice
    words = ["Conveyor ", "Conv..", "溶接ロボ", "A", "1", " ", "~1"]
    names = {"".join(pick(words) for _ in range(pick(range(9)))) for _ in range(500)}
    cuts = shortened_apart(sorted(names), width)
    assert len(set(cuts.values())) == len(names)
    assert max(map(cell_len, cuts.values())) <= width
    assert all(cuts[name] == name for name in names if cell_len(name) <= width)
