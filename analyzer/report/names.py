"""Long names cut to a width, so that those that differ still do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from rich.cells import cell_len, set_cell_size

from analyzer.model.spelling import common_start

_GAP = ".."  # an ellipsis is two cells wide on some consoles and one on others
_LEAD_IN = 6  # characters of a word that are kept ahead of a difference in it


def shortened_apart(names: Iterable[str], width: int) -> dict[str, str]:
    """A name loses its end, unless it needs that to differ from another."""
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[_without_end(name, width)].append(name)
    cuts = {name: name for group in alike.values() for name in group if cell_len(name) <= width}
    taken, numbers = set(cuts), count(1)
    for start, group in alike.items():
        for name, forks in _forks_of(group):
            if name in cuts:
                continue
            cut = _around(name, forks, width) if forks else start
            while cut is None or cut in taken:
                number = f"~{next(numbers)}"
                cut = _start_of(name, width - len(number)) + number
            cuts[name] = cut
            taken.add(cut)
    return cuts


def _start_of(name: str, width: int) -> str:
    return set_cell_size(name, max(0, width)).rstrip()


def _without_end(name: str, width: int) -> str:
    return name if cell_len(name) <= width else _start_of(name, width - len(_GAP)) + _GAP


def _forks_of(names: list[str]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each name, with the places at which it parts from the others."""
    groups: list[tuple[list[str], tuple[int, ...]]] = [(names, ())]
    while groups:
        group, forks = groups.pop()
        if len(group) == 1:
            yield group[0], forks
            continue
        fork, branches = len(common_start(group)), defaultdict(list)
        for name in group:
            branches[name[fork : fork + 1]].append(name)
        groups += [(branch, (*forks, fork)) for branch in reversed(branches.values())]


def _around(name: str, forks: tuple[int, ...], width: int) -> str | None:
    """Its start and its forks, each with as much as fits of what follows."""
    forks = tuple(min(fork, len(name) - 1) for fork in forks)
    for starts in ([_word_start(name, fork) for fork in forks], forks):
        best = None
        for reach in range(width):
            parts = [(start, fork + 1 + reach) for start, fork in zip(starts, forks, strict=True)]
            if cell_len(cut := _joined(name, [(0, reach), *parts])) > width:
                break
            best = cut
        if best:
            return best
    return None


def _word_start(name: str, at: int) -> int:
    start = at
    while start > max(0, at - _LEAD_IN) and name[start - 1].isalnum():
        start -= 1
    return start


def _joined(name: str, parts: list[tuple[int, int]]) -> str:
    text, end = "", 0
    for start, stop in [*parts, (len(name), len(name))]:
        text += _GAP + name[start:stop] if start - end > len(_GAP) else name[end:stop]
        end = max(end, stop)
    return text
