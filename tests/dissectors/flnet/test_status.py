import pytest

from dissectors.flnet.status import lks_flags, uls_states


@pytest.mark.parametrize(
    ("uls", "states"),
    [
        (0x8000, ("RUN",)),
        (0x00FF, ("STOP",)),
        (0xA000, ("RUN", "WARNING")),
        (0x6000, ("STOP", "ALARM")),
    ],
)
def test_uls(uls, states):
    assert uls_states(uls) == states


def test_lks():
    assert lks_flags(0x61) == ("data valid", "memory configured")
    assert lks_flags(0x90) == ("upper-layer signal error", "address overlap")
    assert lks_flags(0x03) == ()
