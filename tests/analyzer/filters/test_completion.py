import pytest

from analyzer.filters.completion import complete, completion_start
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.protocols import compile_filter


@pytest.mark.parametrize(
    ("text", "start", "offers"),
    [
        ("flnet.c_a", 0, ["flnet.c_ad1", "flnet.c_ad2"]),
        ("ip and !(overl", 9, ["flnet.lks.overlap"]),
        ("flnet.tcd==to", 11, ["token"]),
        ('flnet.tcd eq "echo re', 13, ['"echo request"', '"echo response"']),
        ("flnet.m_rlt != ", 15, ["normal", "error", "not_supported"]),
        ("flnet.tcd not in {token, cy", 25, ["cyclic_data"]),
        ("flnet.finding == token.t", 17, ["token.timeout"]),
        ("flnet.uls.run == ", 17, ["true", "false"]),
        ("flnet.src == flnet.ds", 13, ["flnet.dst"]),
        ("flnet.src == ", 13, []),
        ("flnet.src ", 10, []),
        ('flnet.tcd == "token"', 20, []),
    ],
)
def test_offers(text, start, offers):
    line = text + " or arp"
    assert complete(line, len(text), FILTER_FIELDS) == offers
    assert completion_start(line, len(text)) == start


def test_every_offer_compiles():
    assert complete("", 0, FILTER_FIELDS) == list(FILTER_FIELDS)
    for name in FILTER_FIELDS:
        compile_filter(name)
        for begun in (f"{name} == ", f'{name} == "'):
            for offer in complete(begun, len(begun), FILTER_FIELDS):
                compile_filter(f"{name} == {offer}")
