import pytest

from dissectors.flnet.codes import Kind, kind_of, name_of, port_for


@pytest.mark.parametrize(
    ("tcd", "kind", "name", "port"),
    [
        (0, Kind.TRANSPARENT, "transparent message", 55001),
        (59999, Kind.TRANSPARENT, "transparent message", 55001),
        (60000, Kind.RESERVED, "reserved code", 55001),
        (65000, Kind.TOKEN, "token", 55000),
        (65001, Kind.CYCLIC, "cyclic data", 55000),
        (65002, Kind.PARTICIPATION, "participation request", 55002),
        (65003, Kind.REQUEST, "byte block read request", 55001),
        (65012, Kind.TRIGGER, "trigger", 55002),
        (65016, Kind.REQUEST, "vendor message request", 55001),
        (65017, Kind.VERSION3, "version 3 request", 55001),
        (65029, Kind.RESERVED, "reserved code", 55001),
        (65202, Kind.RESERVED, "reserved code", 55001),
        (65205, Kind.RESPONSE, "word block read response", 55001),
        (65212, Kind.RESERVED, "reserved code", 55001),
        (65228, Kind.VERSION3, "version 3 response", 55001),
    ],
)
def test_code(tcd, kind, name, port):
    assert (kind_of(tcd), name_of(tcd), port_for(tcd)) == (kind, name, port)
