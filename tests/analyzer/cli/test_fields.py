import json

from analyzer.flnet.fields.table import FILTER_FIELDS


def test_every_field_is_listed(flnet):
    lines = flnet("fields").out.splitlines()
    assert set(FILTER_FIELDS) <= {line.partition(" ")[0] for line in lines}
    assert "flnet.tfl                   number    total length [unconfirmed]" in lines


def test_a_word_narrows_the_list_and_adds_the_codes(flnet):
    assert '2 "buffer full"' in flnet("fields", "ack").out
    assert flnet("fields", "watchdog").out == "flnet.tw  number    token watchdog\n"
    assert "did you mean flnet.tcd?" in flnet("fields", "flnet.tdc").err


def test_json(flnet):
    (row,) = json.loads(flnet("fields", "m_rlt", "--format", "json").out)["fields"]
    assert (row["name"], row["value_type"], row["grade"]) == ("flnet.m_rlt", "number", "documented")
    assert row["codes"] == {"normal": 0, "error": 1, "not supported": 2}
