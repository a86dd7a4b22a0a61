import pytest

from analyzer.devicenet.model.events import Exchange
from tests.can_script import MASTER, OVERFLOW, Bus, running

M = f"{MASTER:02x}"
NAME = [(0x413, "8a008e0750524553"), (0x414, "8ac000"), (0x413, "8a81532031"), (0x414, "8ac100")]


def node_of(bus, number=2):
    return next(node for node in bus.analyze().buses[0].nodes if node.node == number)


def read_name(bus, frames=NAME):
    bus.ask(2, "0e010107")
    for frame in frames:
        bus.send(*frame)
    return bus


def test_identity_sizes_and_the_granted_epr_are_learnt():
    bus = read_name(running()).ask(2, "0e010103", "8e3412").ask(2, "0e010104", "8e0205")
    node = node_of(bus.ask(2, "100502094b00", "904c00"))
    assert (node.vendor_id, node.product_code, node.revision) == (47, 0x1234, "2.5")
    assert (node.name, node.epr_ms, node.sizes_are_stated) == ("PRESS 1", 76, True)
    assert "Omron" in node.vendor


def test_get_all_tells_the_whole_identity():
    bus = running().ask(2, "010101")
    for data in ("8a008168000c0009", "8a41000102000078", "8a825634120141"):
        bus.send(0x413, data)
    node = node_of(bus)
    assert (node.vendor_id, node.device_type, node.product_code) == (104, 12, 9)
    assert (node.serial, node.name) == (0x12345678, "A")


@pytest.mark.parametrize(
    ("body_format", "path"), [(0, "0101"), (1, "010100"), (2, "01000100"), (3, "010001")]
)
@pytest.mark.parametrize("is_opened", [True, False])
def test_a_ucmm_connection_in_each_body_format(body_format, path, is_opened):
    bus = Bus()
    if is_opened:
        bus.send(0x780 + MASTER, f"094b{body_format:02x}34")
        bus.send(0x749, f"{M}cb{body_format:02x}030100")
    bus.send(0x700 + MASTER, f"490e{path}01").send(0x6C9, "4a8e6800")
    assert bus.findings() == []
    assert node_of(bus, 9).vendor_id == 104
    exchange = bus.heard(Exchange)[-1]
    assert (exchange.body_format, exchange.is_guess) == (body_format, not is_opened)


def test_a_repeated_fragment_is_a_retry():
    bus = read_name(running(), [NAME[0], *NAME[:3], *NAME[2:]])
    assert (bus.findings(), node_of(bus).name) == ([], "PRESS 1")


def test_a_skipped_explicit_fragment_is_the_senders_unless_it_was_acknowledged():
    last = 0x413, "8a82532031"
    assert read_name(running(), [*NAME[:2], last]).scan(200).findings() == ["fragment:2?"]
    assert read_name(running(), [*NAME[:2], NAME[3], last]).findings() == ["capture.gap"]


def test_a_refusal_names_the_server_and_the_reason():
    (finding,) = running().ask(2, "0e010163", "9414ff").analyze().findings
    assert (finding.rule, finding.node, finding.others) == ("dnet.refused", 2, (MASTER,))
    assert "attribute not supported" in finding.message


def test_a_request_is_overdue_after_the_time_limit():
    assert running().ask(2, "0e010101").scan(140).findings() == []
    assert running().ask(2, "0e010101").scan(160).findings() == ["no-response:2"]
    bus = running().ask(2, "0e010101").scan(20)
    assert bus.findings(response_timeout_ns=10**8) == ["no-response:2"]


def test_a_response_that_may_be_lost_is_doubtful():
    bus = running().ask(2, "0e010101").send(*OVERFLOW).scan(160)
    assert bus.findings() == ["capture.drops", "no-response:2?"]
    bus = running().ask(2, "0e010101").ask(2, "0e010102", "8e0700").scan(160)
    assert bus.findings() == ["no-response:2?"]


def test_a_ucmm_open_and_an_allocate_need_no_answer():
    bus = running().send(0x780 + MASTER, "024b0234").allocate(20, is_answered=False)
    assert bus.scan(200).findings() == []


@pytest.mark.parametrize(
    ("can_id", "data", "sender"),
    [
        (0x417, "002f0001", 2),
        (0x413, M, 2),
        (0x413, "", 2),
        (0x413, f"{M}9414", 2),
        (0x413, f"{M}cd0100", 2),
        (0x414, f"{M}0e01", MASTER),
        (0x416, f"{M}4b030103", MASTER),
        (0x780 + MASTER, "024b02", MASTER),
        (0x400 + 8 * MASTER, "0000", MASTER),
    ],
)
def test_a_frame_that_is_too_short_names_its_sender(can_id, data, sender):
    assert f"malformed:{sender}" in running().send(can_id, data).scan().findings()


def test_a_fault_flag_counts_each_time_that_it_is_set():
    bus = running()
    for flags in (0, 1, 1, 0, 4):
        bus.send(0x413, f"{M}cd010003{flags:02x}0000").scan()
    assert bus.findings() == ["fault:2x2"]


@pytest.mark.parametrize(("status", "found"), [("0501", []), ("0004", ["fault:2"])])
def test_only_a_major_fault_in_the_status_counts(status, found):
    assert running().ask(2, "0e010105", f"8e{status}").findings() == found


def test_a_shutdown_explains_the_timeout_that_follows():
    bus = running().send(0x413, f"{M}ce010001000500").scan(10, silent=[2])
    (story,) = bus.analyze().diagnosis.stories
    assert [finding.rule for finding in story.findings] == ["dnet.fault", "dnet.timeout"]


def test_a_slave_that_was_told_to_reset_is_not_blamed():
    bus = running().ask(2, "050101", "85").send(0x413, f"{M}ce010001000400")
    bus.scan(20, silent=[2]).check_address(2).scan(50, silent=[2]).check_address(2)
    assert bus.connect(2).scan(5).findings() == ["fault:2?", "restarted:2", "timeout:2?"]


def ask_for(bus, addresses, rounds, times=1):
    for _ in range(rounds):
        for address in addresses:
            for _ in range(times):
                bus.allocate(address, is_answered=False).scan()
    return bus.scan(15)


FREE = [each for each in range(64) if each not in (2, 5, 7, MASTER)]


def test_a_slave_is_absent_after_three_allocates():
    assert ask_for(running(), [20], 2).findings() == []
    assert ask_for(running(), [20], 3).findings() == ["absent:20"]
    assert len(ask_for(running(), range(20, 30), 3).findings()) == 10


def test_a_master_that_searches_accuses_nobody():
    for bus in (
        ask_for(running(), FREE, 3),
        ask_for(running(), FREE, 2, times=3),
        ask_for(running(), FREE[:12], 1, times=3),
    ):
        assert (bus.findings(), bus.episodes(), bus.analyze().buses[0].unanswered) == ([], [], ())


def test_a_slave_that_starts_late_was_not_absent():
    bus = ask_for(running(), [20], 4)
    bus.slaves[20] = 1, 1
    assert bus.check_address(20).connect(20).scan(3).findings() == []


def inspect(bus, rounds):
    for _ in range(rounds):
        bus.allocate(20).ask(20, "0e050207", "8e0400").ask(20, "4c030103", "cc", 6).scan(30)
    return bus


def test_a_slave_that_is_read_again_and_again_without_io_is_rejected():
    assert inspect(running(), 2).findings() == []
    assert inspect(running(), 3).findings() == ["rejected:20"]


def test_reading_a_slave_that_has_io_rejects_nothing():
    bus = running()
    for _ in range(5):
        bus.ask(2, "0e010101", "8e2f00").scan(30)
    assert bus.findings() == []


def test_an_objection_shows_a_duplicate_and_keeps_the_owners_identity():
    bus = running().check_address(2, 7, vendor=1).check_address(2, 9, is_response=True).scan(50)
    assert bus.findings() == ["duplicate:2"]
    assert (node_of(bus).vendor_id, node_of(bus).serial) == (47, 9)


@pytest.mark.parametrize(("serial", "found"), [(1, "restarted:2"), (8, "replaced:2")])
def test_a_later_address_check_is_a_restart_or_another_unit(serial, found):
    bus = Bus().check_address(2).wait(1000).check_address(2).wait(1000).start_up().scan(5)
    assert bus.findings() == []
    bus.scan(20, silent=[2]).check_address(2, serial).scan(50, silent=[2]).check_address(2, serial)
    assert bus.connect(2).scan(5).findings() == [found, "timeout:2"]
    assert node_of(bus).serial == serial


def test_a_slave_that_goes_on_has_not_been_replaced():
    bus = running().check_address(2, 7, vendor=1).scan(50)
    assert bus.findings() == ["capture.gap"]
