"""docs/python.md"""

import ast
import inspect
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise
from textwrap import dedent

import analyzer
from tools.reference.markdown import paragraph, table

_INTRODUCTION = """\
# Python API

The names on this page are public, and all are imported from `analyzer`. So are the
[Scapy layers and plain decoders](scapy.md). Everything else may change.

```pycon
>>> import analyzer
>>> result = analyzer.analyze("captures/node-loses-power.pcapng")
>>> print(result.verdict)
fault
>>> [(finding.rule, finding.node, finding.count) for finding in result.findings]
[('token.timeout', 3, 3), ('node.left', 3, 1)]
>>> [node.node for node in result.networks[0].nodes if node.in_ring]
[1, 2, 4, 5]

```

`check`, `transactions` and [`Bench`](bench.md#from-pytest) are for a device maker's own tests:

```pycon
>>> report = analyzer.check("captures/device-skips-neighbour.pcapng")
>>> print(report.verdict)
fail
>>> [(result.rule, result.node) for result in report.results if result.status == "fail"]
[('token.skip', 2)]
>>> asked = analyzer.transactions("captures/remote-stop.pcapng")
>>> [(each.client, each.server, each.result) for each in asked if each.service == "stop"]
[(1, 4, 'ok')]

```

Results are immutable. A `Text` is prose: `str(text)` gives it with local times, and
`text.render(zone)` with those of a `tzinfo`. Its wording may change. An `Activity` is a string,
and times that end in `_ns` count from 1970."""


def blocks() -> Iterator[str]:
    yield _INTRODUCTION
    members = (getattr(analyzer, name) for name in analyzer.__all__ if not name.startswith("_"))
    for member in sorted(members, key=inspect.isclass):
        (node,) = ast.parse(inspect.getsource(member)).body
        assert isinstance(node, ast.FunctionDef | ast.ClassDef)
        yield f"## {node.name}"
        if isinstance(node, ast.FunctionDef):
            source = inspect.getsource(member)
            yield "```text\n" + source[len("def ") : source.index(":\n")] + "\n```"
        elif hasattr(member, "__enter__"):  # the user makes this one
            source = dedent(inspect.getsource(member.__init__))
            arguments = source[source.index("self,") + len("self,") : source.index(") -> None")]
            yield f"```text\n{node.name}({arguments})\n```"
        yield from map(paragraph, filter(None, (ast.get_docstring(node) or "").split("\n\n")))
        if inspect.isclass(member) and issubclass(member, Enum):
            yield "One of the strings " + ", ".join(f"`{each.value}`" for each in member) + "."
        elif rows := list(_attributes(_with_inherited(member))):
            yield table(("attribute", "type", "remarks"), rows)


def _with_inherited(member: object) -> list[ast.stmt]:
    ours = [
        each for each in getattr(member, "__mro__", ()) if each.__module__.startswith("analyzer")
    ]
    classes = (ast.parse(inspect.getsource(each)).body[0] for each in reversed(ours))
    return [line for each in classes if isinstance(each, ast.ClassDef) for line in each.body]


def _attributes(body: list[ast.stmt]) -> Iterator[tuple[str, str, str]]:
    for statement, following in pairwise([*body, ast.Pass()]):
        if isinstance(statement, ast.AnnAssign):
            remark = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else ""
            if not remark.startswith("Private"):
                yield _row(ast.unparse(statement.target), statement.annotation, remark)
        elif isinstance(statement, ast.FunctionDef) and not statement.name.startswith(
            ("_", "has_")
        ):
            arguments = ", ".join(argument.arg for argument in statement.args.args[1:])
            name = statement.name if statement.decorator_list else f"{statement.name}({arguments})"
            remark = ast.get_docstring(statement) or ""
            if not remark.startswith("Private"):
                yield _row(name, statement.returns, remark)


def _row(name: str, annotation: ast.expr | None, remark: str) -> tuple[str, str, str]:
    kind = ast.unparse(annotation).replace("'", "") if annotation else ""
    return f"`{name}`", f"`{kind}`", " ".join(remark.split())
