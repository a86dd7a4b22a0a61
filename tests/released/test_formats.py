"""Files as the first commit with their format wrote or read them. Never regenerate these.

The first recording is the sample `linux-stack-node-killed.pcapng.gz`.
"""

import hashlib
import json
from pathlib import Path

from analyzer.flnet.conformance.declaration import read_declaration
from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.protocols.plan_files import load_any_plan

HERE = Path(__file__).parent
CAPTURES = HERE.parents[1] / "captures"


def paths_in(value, path=""):
    if isinstance(value, dict):
        return {each for key in value for each in paths_in(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {each for i, item in enumerate(value) for each in paths_in(item, f"{path}[{i}]")}
    return {(path, type(value) if isinstance(value, str) else value)}  # prose may be reworded


def test_a_scenario_of_format_1_gives_the_same_bytes(flnet, tmp_path):
    flnet("simulate", "--scenario", HERE / "scenario-1.toml", "-o", tmp_path / "a.pcapng")
    digest = hashlib.sha256((tmp_path / "a.pcapng").read_bytes()).hexdigest()
    assert digest == "dc6250a9a84b934716be722f5c837c1c7629bd37833fc060c2899f5dd87c7441"


def test_a_report_keeps_every_key_and_figure_of_schema_1(flnet):
    run = flnet("analyze", CAPTURES / "remote-stop.pcapng", "--format", "json")
    released = json.loads((HERE / "analysis-1.json").read_text("utf-8"))
    assert paths_in(released) <= paths_in(json.loads(run.out))


def test_the_first_tag_sheets(flnet):
    run = flnet("memory", CAPTURES / "node-loses-power.pcapng", "--tags", HERE / "tags.csv")
    assert run.status == 0
    assert all(name in run.out for name in ("Running", "Oil temp", "Strokes", "Recipe"))


def test_the_first_plans():
    assert sorted(load_plan(HERE / "plan.csv").nodes) == [1, 2, 10]


def test_the_first_scan_lists():
    for name in ("scan-list.csv", "scan-table.txt"):
        plan = load_any_plan(HERE / name)
        sizes = {number: (node.input_size, node.output_size) for number, node in plan.nodes.items()}
        assert (plan.master, sizes) == (0, {1: (1, 1), 3: (3, 3), 4: (0, 0), 5: (3, 0)})


def test_a_declaration_of_format_1():
    declared = read_declaration(HERE / "declaration-1.toml")
    assert all(map(declared.serves, (10_000, *range(65003, 65012), *range(65013, 65017))))
    assert declared.used == {"word-read", "transparent"}
    assert (declared.common_memory, declared.split_data) == (True, False)
    assert (declared.byte_address, declared.word_address) == (512, 256)
