"""The figures are those of the JW-50DN's manual, 7-1."""

from dataclasses import replace

import pytest

from analyzer.devicenet.memory.io_table import Method, TableSettings, lay_out
from analyzer.devicenet.memory.table_entries import Entry

EXAMPLE = {1: Entry(1, 1), 3: Entry(3, 3), 4: Entry(0, 0, has_io=False), 5: Entry(3, 0)}


def table_of(method, entries=EXAMPLE, master=0, top=0):
    return lay_out(entries, master, TableSettings(method, top, node_bytes=2))


def starts(table):
    return [span.start for span in table.spans]


@pytest.mark.parametrize(
    ("method", "offsets"),
    [
        (Method.ORDER, [0x00, 0x01, 0x02, 0x05, 0x08, 0x0B]),
        (Method.EVEN, [0x00, 0x01, 0x04, 0x07, 0x0C, 0x0F]),
        (Method.VACANT, [0x00, 0x01, 0x04, 0x07, 0x0A, 0x0D]),
    ],
)
def test_the_manual_s_examples(method, offsets):
    table = table_of(method)
    assert (starts(table), table.remarks) == (offsets, ())
    assert starts(table_of(method, top=0o1000)) == [0o1000 + offset for offset in offsets]


@pytest.mark.parametrize(
    ("method", "node", "address"),
    [
        (Method.EVEN, 6, 0o20),
        (Method.EVEN, 63, 0o202),
        (Method.VACANT, 6, 0o15),
        (Method.VACANT, 63, 0o177),
    ],
)
def test_later_nodes_follow_the_figures_and_not_the_scan_lists_beside_them(method, node, address):
    assert table_of(method, EXAMPLE | {node: Entry(1, 1)}).spans[-2].start == address


def test_bytes_that_pad_a_slave_belong_to_nobody():
    table = table_of(Method.EVEN)
    owners = [(span := table.span_at(address)) and span.node for address in range(0o20)]
    assert owners == [1, 1, None, None, *[3] * 6, None, None, 5, 5, 5, None]


def test_an_unknown_size_makes_only_later_addresses_uncertain():
    table = table_of(Method.ORDER, EXAMPLE | {3: Entry(3, None)})
    assert [span.is_certain for span in table.spans] == [True] * 4 + [False] * 2
    assert "from 000005 on are uncertain: the sizes of node 3" in str(table.remarks[0])


def test_an_unknown_master_matters_only_where_vacant_addresses_take_bytes():
    assert table_of(Method.ORDER, master=None).remarks == ()
    assert "master's address" in str(table_of(Method.EVEN, master=None).remarks[0])


def test_a_slave_past_512_bytes_is_left_out():
    table = table_of(Method.ORDER, dict.fromkeys((1, 2, 3), Entry(127, 127)))
    assert [span.node for span in table.spans] == [1, 1, 2, 2]
    assert "leaves out node 3" in str(table.remarks[0])


def test_the_module_s_own_offsets_win_over_a_wrong_method():
    stated = {1: (0, 1), 3: (4, 7), 5: (12, 15)}
    entries = {node: replace(entry, offsets=stated.get(node)) for node, entry in EXAMPLE.items()}
    assert table_of(Method.EVEN, entries).remarks == ()
    table = table_of(Method.ORDER, entries)
    assert starts(table) == [0, 1, 4, 7, 12, 15] and "node 3 elsewhere" in str(table.remarks[0])
