"""Each record of a node has one owner."""

import ast
import inspect
import re
from pathlib import Path

import pytest

from analyzer.flnet import engine
from analyzer.flnet.engine.node.node import Node

ENGINE = Path(engine.__file__).parent
RECORDS = ("settings", "membership", "times", "blocks")


def writers_of(record):
    """The packages that assign to `node.RECORD.x`, directly or through a local name."""
    for path in ENGINE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        names = {
            name.id
            for each in nodes
            if isinstance(each, ast.Assign)
            for name, value in zip(parts(each.targets[0]), parts(each.value), strict=False)
            if isinstance(name, ast.Name) and getattr(value, "attr", None) == record
        }
        for each in nodes:
            if isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store):
                target = each.value
                if getattr(target, "attr", None) == record or getattr(target, "id", None) in names:
                    yield path.relative_to(ENGINE).parts[0]


def parts(node):
    return node.elts if isinstance(node, ast.Tuple) else [node]


@pytest.mark.parametrize("record", RECORDS)
def test_only_the_package_that_a_record_names_writes_to_it(record):
    kind = type(getattr(Node(1, None), record))
    owner = re.search(r"`(\w+)` writes it", inspect.getdoc(kind))[1]
    assert set(writers_of(record)) - {"bulk"} == {owner}  # that stands in for them all
