import csv
import io
import json

import pytest

from tests.paths import ROOT
from tests.script import Script

PUBLISHED = ROOT / "captures" / "published-frame.pcap"
TAGS = (
    "ライン1\r\n\r\nタグ名;アドレス;型;倍率;単位\r\n"
    "油温;ＣＷ０００８;int16;0,1;℃\r\nCount;2:MW0;uint32;;\r\n"
)


@pytest.fixture
def ring(tmp_path):
    """Each word holds its owner's turn count: 3 for node 2, which dies, and 8 for the others."""
    script = Script((1, 2, 3)).rotate(3)
    script.die(2)
    return script.rotate(3).save(tmp_path / "ring.pcap")


def values(flnet, *arguments):
    run = flnet("memory", *arguments, "--format", "json")
    assert run.status == 0, run.err
    return json.loads(run.out)


def test_the_published_frame(flnet):
    assert values(
        flnet, PUBLISHED, "CB0028", "cw280", "CB0028-15", "CB0028-2", "11:MW0", "CW0"
    ) == {
        "CB0028": 0x915B,
        "cw280": 0x915B,
        "CB0028-15": 1,
        "CB0028-2": 0,
        "11:MW0": 0x915B,
        "CW0": None,
    }
    assert values(flnet, PUBLISHED, "CB0028", "--byte-order", "big") == {"CB0028": 0x5B91}


def test_a_range_and_a_whole_part(flnet, ring):
    assert values(flnet, ring, "CW0007..0008") == {"CW0007": 9, "CW0008": 3}
    assert list(values(flnet, ring, "--node", "2")) == ["CB0002", "CB0003"] + [
        f"CW{word:04X}" for word in range(8, 16)
    ]
    assert len(values(flnet, ring)) == 30


@pytest.mark.parametrize(
    ("where", "value"),
    [
        (["--frame", "2"], None),
        (["--frame", "3"], 1),
        (["--frame", "9"], 2),
        (["--at", "0.011"], 2),
    ],
)
def test_values_at_a_frame_or_a_time(flnet, ring, where, value):
    assert values(flnet, ring, "CW0008", *where) == {"CW0008": value}


def test_a_value_shows_its_owner_age_and_validity(flnet, ring):
    row = json.loads(flnet("memory", ring, "CW0008", "--format", "jsonl").out)
    assert {"owner": 2, "frame": 15, "valid": True, "owner_in_ring": False}.items() <= row.items()
    assert row["age_ms"] == pytest.approx(150 + 25 * 1.21, rel=0.01)
    assert "owner not in ring" in flnet("memory", ring, "CW0008").out


def test_tags_from_japanese_excel_work_wherever_addresses_do(flnet, ring, tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_bytes(TAGS.encode("cp932"))
    assert values(flnet, ring, "--tags", tags) == {"油温": 0.3, "Count": 0x30003}
    changes = values(flnet, ring, "--tags", tags, "油温", "--changes")["changes"]
    assert [(each["old"], each["new"], each["unit"]) for each in changes] == [
        (None, 0.1, "℃"),
        (0.1, 0.2, "℃"),
        (0.2, 0.3, "℃"),
    ]
    assert "did you mean 'Count'" in flnet("memory", ring, "--tags", tags, "Cuont").err


def test_changes_name_time_frame_and_writer(flnet, ring, tmp_path):
    out = tmp_path / "changes.csv"
    flnet("memory", ring, "CB0002-1", "--changes", "--format", "csv", "--tz", "JST", "-o", out)
    rows = list(csv.DictReader(io.StringIO(out.read_text("utf-8-sig"))))
    assert [(row["frame"], row["writer"], row["old"], row["new"]) for row in rows] == [
        ("3", "2", "", "0"),
        ("9", "2", "0", "1"),
    ]
    assert rows[0]["time"] == "2026-01-01T09:00:00.003621+09:00"


def test_overlapping_writers_each_show_as_a_change(flnet, tmp_path):
    script = Script((1, 2))
    script[2].area2, script[2].turns = script[1].area2, 10
    changes = values(flnet, script.rotate(2).save(tmp_path / "a"), "CW0", "--changes")["changes"]
    assert [(each["writer"], each["new"]) for each in changes] == [(1, 1), (2, 11), (1, 2), (2, 12)]


def test_words_that_the_capture_cut_off_are_unknown(flnet, tmp_path):
    script = Script((1, 2)).rotate(2)
    script.records[4:] = [(time, data[:112]) for time, data in script.records[4:]]
    assert values(flnet, script.save(tmp_path / "a"), "CW0", "CW1") == {"CW0": 2, "CW1": None}


def test_two_networks_need_a_choice(flnet, tmp_path):
    first = Script(vlan=10).rotate(2)
    first.records = sorted(first.records + Script(vlan=20).rotate(3).records)
    path = first.save(tmp_path / "a")
    assert "pick --network" in flnet("memory", path, "CW0").err
    assert values(flnet, path, "CW0", "--network", "20") == {"CW0": 3}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["CW2000"], "ends at CW1FFF"),
        (["--frame", "999"], "the last is 40"),
        (["--tags", "no.csv"], "no.csv"),
    ],
)
def test_bad_requests_name_their_cause(flnet, ring, arguments, cause):
    run = flnet("memory", ring, *arguments)
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


def test_words_that_their_owner_has_moved_away_from_say_so(flnet, tmp_path):
    script = Script().rotate(3)
    script[2].area2 = 100, 8
    path = script.rotate(2).save(tmp_path / "a")
    assert "no longer sent" in flnet("memory", path, "CW0008").out
    assert "no longer sent" not in flnet("memory", path, "CW0064").out
    run = flnet("memory", path, "--from", "0.02", "--frame", "2")
    assert (run.status, run.err) == (2, "flnet: frame 2 lies before --from\n")


def test_a_nodes_part_begins_with_its_tags(flnet, tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,address\nits,CW0009\nrelative,2:MW0001\nanother's,CW0000\n")
    path = Script().rotate(3).save(tmp_path / "a")
    values = json.loads(flnet("memory", path, "--node", 2, "--tags", tags, "--format", "json").out)
    assert [name for name in values if name[0] != "C"] == ["its", "relative"]
