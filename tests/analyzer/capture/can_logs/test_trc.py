import pytest

from analyzer.model import MILLISECOND, SECOND
from tests.can_logs import NEW_YEAR, read_log

NOON = NEW_YEAR + 12 * 3600 * SECOND
START = ";$STARTTIME=46023.5\n"
FRAMES = [
    "3C2#0102",
    "18FEF100#",
    "415#R3",
    "20000088#0000040A00000907",
    "20000004#000C000000000000",
]
VERSIONS = {
    "1.0": """;####
;    Start time: 01.01.2026 12:00:00.000
     1)        21      03C2  2  01 02
     2)        22  18FEF100  0
     3)        23      0415  3  RTR
     4)        24      0004  4  ERROR 01 0A 07 09
     5)        25  FFFFFFFF  4  00 00 00 04 -- -- -- --  BUSLIGHT
""",
    "1.1": """;$FILEVERSION=1.1
;$STARTTIME=46023,5
;   Start time: 1/1/2026 00:00:00.000.0
     1)        21,0  Rx         03C2  2  01 02
     2)        22,0  Tx     18FEF100  0
     3)        23,0  Rx         0415  3  RTR
     4)        24,0  Error      0004  4  01 0A 07 09
     5)        25,0  Warng  FFFFFFFF  4  00 00 00 08  BUSHEAVY
     6)        26,0  Warng  FFFFFFFF  4  00 00 00 00
""",
    "1.2": """;$FILEVERSION=1.2
;$STARTTIME=46023.5;
     1)        21.000  1  Rx         03C2  2  01 02
     2)        22.000  1  Tx     18FEF100  0
     3)        23.000  1  Rx         0415  3  RTR
     4)        24.000  1  Error      0004  4  01 0A 07 09
     5)        25.000  1  Warng  FFFFFFFF  4  00 00 00 08  BUSHEAVY
""",
    "1.3": f""";$FILEVERSION=1.3
{START}     1)        21.000 1  Rx        03C2 -  2    01 02
     2)        22.000 1  Tx    18FEF100 -  0
     3)        23.000 1  Rx        0415 -  3    RTR
     4)        24.000 1  Error     0004 -  4    01 0A 07 09
     5)        25.000 1  Warng FFFFFFFF -  4    00 00 00 08  BUSHEAVY
""",
    "2.0": f""";$FILEVERSION=2.0
{START};$COLUMNS=N,O,T,I,d,l,D
      1        21.000 DT     03C2 Rx 2  01 02
      2        22.000 DT 18FEF100 Tx 0
      3        23.000 RR     0415 Rx 3
      4        24.000 ER          Rx    04 01 0A 07 09
      5        25.000 ST          Rx    00 00 00 08
      6        26.000 EC          Rx    02 02
""",
    "2.1": f""";$FILEVERSION=2.1
{START};$COLUMNS=N,O,T,B,I,d,R,L,D
      1        21.000 DT 1      03C2 Rx -  2    01 02
      2        22.000 DT 1  18FEF100 Tx -  0
      3        23.000 RR 1      0415 Rx -  3
      4        24.000 ER 1         - Rx -  5    04 01 0A 07 09
      5        25.000 ST 1         - Rx -  4    00 00 00 08
      6        26.000 EV -  The line stopped here
""",
    "3.0": f""";$FILEVERSION=3.0
{START};$COLUMNS=N,O,T,B,I,d,R,V,S,A,r,s,L,D
 1 21.000 DT 1      3C2 Rx - - - - - - 2 01 02
 2 22.000 DT 1 18FEF100 Tx - - - - - - 0
 3 23.000 RR 1      415 Rx - - - - - - 3
 4 24.000 ER 1        - Rx - - - - - - 5 04 01 0A 07 09
 5 25.000 ST 1        - Rx - - - - - - 4 00 00 00 08
""",
}
RESOLUTIONS = {"1.0": 1_000_000, "1.1": 100_000}
HEADER = f";$FILEVERSION=2.1\n{START};$COLUMNS=N,O,T,B,I,d,R,L,D\n"


@pytest.mark.parametrize("version", VERSIONS)
def test_every_version_reads_alike(version):
    log = read_log(VERSIONS[version])
    assert (log.frames, log.is_clean) == (FRAMES, True)
    assert log.times == [NOON + offset * MILLISECOND for offset in range(21, 26)]
    assert {(each[2].name, each[2].resolution_ns) for each in log.packets} == {
        ("can1", RESOLUTIONS.get(version, 1000))
    }


@pytest.mark.parametrize(
    ("row", "frame"),
    [
        ("ST 2 - Rx - 4 00 00 00 02", "20000004#0001000000000000"),
        ("ST 2 - Rx - 4 00 00 00 40", "20000004#0001000000000000"),
        ("ST 2 - Rx - 4 00 04 00 00", "20000004#0030000000000000"),
        ("ST 2 - Rx - 4 00 00 00 10", "20000040#0000000000000000"),
        ("ER 2 - Rx - 5 08 00 19 00 08", "200000A8#0000801900000800"),
        ("FB 2 0123 Rx - 9" + " AB" * 12, "123##0" + "AB" * 12),
        ("DT 2 0123 Rx - 12" + " AB" * 8, "123#" + "AB" * 8),
    ],
)
def test_states_errors_and_long_frames(row, frame):
    log = read_log(f"{HEADER} 1 1.000 {row}\n")
    assert (log.frames, log.channels) == ([frame], ["can2"])


def test_only_the_columns_that_were_chosen():
    log = read_log(";$FILEVERSION=2.1\n;$COLUMNS=O,T,I,l,D\n1.500 DT 03C2 1 07\n")
    assert (log.frames, log.times) == (["3C2#07"], [1_500_000])


@pytest.mark.parametrize(
    "row",
    ["DT 1 03C2 Rx - 2 01", "DT 1 0900 Rx - 0", "XL 1 0100 Tx - 1 01", "ER 1 - Rx - 5 04", "ST 1"],
)
def test_a_broken_row_is_named(row):
    log = read_log(f"{HEADER} 1 1.000 {row}\n")
    assert (log.frames, log.unreadable) == ([], [4])


@pytest.mark.parametrize(
    ("header", "cause"),
    [(";$FILEVERSION=4.0", "version, 4.0, is unknown"), (";$COLUMNS=N,O,D", "$COLUMNS lack")],
)
def test_an_unknown_layout_is_not_guessed(header, cause):
    log = read_log(f"{header}\n 1 1.000 DT 03C2 Rx 0\n")
    assert not log.frames and cause in log.damage
