"""The token's path round a finding, as a chain of boxes."""

from collections.abc import Iterator
from dataclasses import replace

from analyzer.findings.finding import Finding
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.views.exhibits import Exhibits, TokenPath
from analyzer.model import Text
from analyzer.report.html.blocks import Card, Step


def with_path(card: Card, finding: Finding | None, exhibits: Exhibits) -> Card:
    path = exhibits.path_of(finding) if finding else None
    if finding is None or path is None:
        return card
    caption = Text(
        "The token's path round frame {frame}. A solid box is a turn, with its frames.",
        frame=path.frame,
    )
    return replace(card, path_caption=caption, path=list(_steps(path, finding.node)))


def _steps(path: TokenPath, node: int | None) -> Iterator[Step]:
    turns = path.turns
    own = next((turn for turn in turns if _holds(turn, path.frame) and turn.node == node), None)
    is_marked = own is not None
    for turn, following in zip(turns, [*turns[1:], None], strict=True):
        if not is_marked and turn.first_frame > path.frame:
            yield _marker(path.frame, node)
            is_marked = True
        yield Step(_name(turn.node), _frames(turn), "here" if turn is own else "", has_arrow=True)
        if following is None:
            yield Step(_name(turn.target), "...")
        elif following.node != turn.target:
            is_silent_one = not is_marked and turn.target == node and _holds(following, path.frame)
            is_marked |= is_silent_one
            tone = "lost here" if is_silent_one else "lost"
            yield Step(_name(turn.target), Text("passed none"), tone)
    if not is_marked:
        yield _marker(path.frame, node)


def _holds(turn: TurnRecord, frame: int) -> bool:
    return turn.first_frame <= frame <= turn.token_frame


def _marker(frame: int, node: int | None) -> Step:
    title = Text("Here") if node is None else _name(node)
    return Step(title, Text("frame {frame}", frame=frame), "lost here")


def _name(node: int) -> Text:
    return Text("Node {node}", node=node)


def _frames(turn: TurnRecord) -> str:
    if turn.first_frame == turn.token_frame:
        return str(turn.token_frame)
    return f"{turn.first_frame}-{turn.token_frame}"
