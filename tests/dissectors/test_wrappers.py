import json
from dataclasses import replace

import pytest

from analyzer.flnet.engine.engine import Engine
from analyzer.flnet.ring_traffic import is_ring_traffic
from analyzer.flnet.simulator import Fault
from analyzer.model.packets import Interface
from dissectors.flnet.frame import find_frame
from dissectors.inet import decode_arp, open_envelope
from tests.mirroring import _outer, fragmented, wrapped
from tests.ring_packets import ARP, save, simulated, tagged
from tests.sample_packets import frame
from tests.wrapping import (
    WRAPPERS,
    hsr,
    in_udp,
    ip_in_ip,
    mpls,
    nameless,
    netanalyzer,
    vn_tag,
    vxlan,
)

RING = simulated(0.4, Fault("power-loss", 3, 0.1))
each_wrapper = pytest.mark.parametrize("wrap", WRAPPERS, ids=lambda wrap: wrap.__name__)


def engine_on(records, link_type=1):
    interface, engine = Interface(0, link_type), Engine()
    engine.feed([(n, t, interface, data, size, 0) for n, (t, data, size) in enumerate(records, 1)])
    return engine


def findings(analysis):
    return [replace(finding, network=None) for finding in analysis.findings]


def frame_in(data, link_type=1):
    return find_frame(open_envelope(link_type, data), data)


@each_wrapper
def test_a_wrapped_ring_gives_the_same_findings_from_a_few_cached_shapes(wrap):
    link_type, name = WRAPPERS[wrap]
    plain, engine = engine_on(RING), engine_on(wrapped(RING, wrap), link_type)
    analysis = engine.finish()
    assert findings(analysis) == findings(plain.finish()) != []
    assert [(n.wrappers, n.frames, n.vlan) for n in analysis.networks] == [
        ((name,), len(RING), None)
    ]
    assert engine._shapes._count <= 2 * plain._shapes._count
    assert is_ring_traffic(wrap(RING[0][1], 1), link_type)


@each_wrapper
def test_the_address_is_the_senders_own_or_none(wrap):
    link = frame_in(wrap(frame(), 1), WRAPPERS[wrap][0]).link
    assert link.src_mac == (None if wrap.__name__ in ("ip_in_ip", "nflog") else frame()[6:12])


@each_wrapper
def test_an_icmp_error_that_quotes_a_frame_is_no_frame(wrap):
    error = _outer(b"\3\3" + bytes(6) + frame()[14:], 1, 1)
    assert frame_in(error) is None
    assert frame_in(wrap(error, 1), WRAPPERS[wrap][0]) is None


def test_nor_is_a_sample_or_a_copied_capture_or_a_messages_data():
    assert frame_in(in_udp(bytes(80) + frame(), 1, 6343)) is None
    assert frame_in(in_udp(bytes(20) + frame() + bytes(16) + frame()[:50], 1, 40000)) is None
    assert frame_in(_outer(bytes(12) + b"\x50" + bytes(7) + frame(), 6, 1)) is None
    assert frame_in(frame(5, 6, frame(7, 8), tcd=10_000)).header.src == 5


@pytest.mark.parametrize("wrap", [vxlan, hsr, vn_tag, nameless, netanalyzer])
def test_tags_and_arp_are_found_inside(wrap):
    link_type = WRAPPERS[wrap][0]
    assert frame_in(wrap(tagged(frame(), 10), 1), link_type).link.vlans == (10,)
    data = wrap(ARP, 1)
    assert decode_arp(open_envelope(link_type, data).link, data).sender_ip[3] == 9


@pytest.mark.parametrize("wrap", [vxlan, ip_in_ip, hsr])
def test_fragments_inside_and_outside_are_joined(wrap):
    split = [wrapped(fragmented(RING, 96), wrap)]
    split += [fragmented(wrapped(RING, wrap), 96)] * (wrap is not hsr)
    for records in split:
        analysis = engine_on(records).finish()
        assert analysis.capture.frames == len(RING)
        assert {finding.node for finding in analysis.findings} == {3}


def test_two_vnis_are_two_networks():
    other = [(time + 300_000, data, size) for time, data, size in simulated(0.4)]
    both = wrapped(RING, vxlan) + wrapped(other, lambda data, n: vxlan(data, n, vni=8))
    analysis = engine_on(sorted(both)).finish()
    assert {(f.network, f.node) for f in analysis.findings} == {("192.168.250.0/24 vni 7", 3)}


def test_reports_and_the_tree_name_the_wrapper(flnet, tmp_path):
    path = save(tmp_path / "a.pcapng", wrapped(RING, vxlan))
    for form in ("text", "html"):
        assert "Its frames were found inside VXLAN." in flnet("analyze", path, "--format", form).out
    (network,) = json.loads(flnet("analyze", path, "--format", "json").out)["networks"]
    assert network["wrappers"] == ["VXLAN"]
    assert "VXLAN, 10.0.0.1 > 10.0.0.2, VNI 7" in flnet("show", path, "-V", "-Y", "vxlan").out


@each_wrapper
def test_no_counter_or_address_hides_a_frame(wrap):
    link_type = WRAPPERS[wrap][0]
    data = frame(ip_id=0x1107)
    data = data[:9] + b"\x45\0\7" + data[12:]
    assert all(frame_in(wrap(data, n), link_type) for n in (0x4500, 0x4511, 0x0800, 0x8100))


@pytest.mark.parametrize("outer", [vxlan, netanalyzer, nameless])
@pytest.mark.parametrize("inner", [hsr, vn_tag])
def test_a_tag_within_a_wrapper_hides_no_address(outer, inner):
    engine = engine_on(wrapped(wrapped(RING, inner), outer), WRAPPERS[outer][0])
    plain = engine_on(RING)
    assert engine.finish().networks[0].nodes == plain.finish().networks[0].nodes
    assert engine._shapes._count <= 2 * plain._shapes._count


def test_a_routers_address_is_not_the_nodes_and_an_address_is_no_tag():
    unicast = bytes.fromhex("020000000002 080081000007") + frame()[12:]
    assert frame_in(mpls(unicast, 1)).link.src_mac is None
    link = frame_in(vxlan(unicast, 1)).link
    assert (link.src_mac, link.vlans) == (unicast[6:12], ())


def test_quotes_are_known_on_any_port_and_within_any_wrapper():
    data = frame()
    assert (
        frame_in(in_udp(b"\0\x0a" + (24 + len(data)).to_bytes(2) + bytes(20) + data, 1, 9995))
        is None
    )
    record = bytes(8) + 2 * len(data).to_bytes(4, "little") + data
    assert frame_in(in_udp(b"\0\3\0\1" + record, 1, 40000)) is None
    error = b"\x60\0\0\0" + (len(data) - 6).to_bytes(2) + b"\x3a\x40" + bytes(40) + data[14:]
    for wrap in (hsr, vxlan):
        assert frame_in(wrap(data[:12] + b"\x86\xdd" + error, 1)) is None
