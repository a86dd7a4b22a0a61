import pytest

from analyzer.capture.export import write_packets
from analyzer.capture.files import CaptureFiles
from analyzer.flnet.simulator import Fault
from analyzer.jobs.checking import run_checks
from analyzer.model.units import SECOND
from analyzer.protocols.options import Options
from tests.analyzer.flnet.conformance.bench import result_of, ring, save


@pytest.mark.parametrize(("pause", "fails"), [(0, True), (4 * SECOND, False)])
def test_a_write_is_not_judged_across_a_pause_between_files(tmp_path, pause, fails):
    whole = save(ring(Fault("ignored-write", 2, 0.2), duration=12), tmp_path / "whole.pcapng")
    packets = [each for item in CaptureFiles([whole]) if isinstance(item, list) for each in item]
    paths = tmp_path / "1.pcapng", tmp_path / "2.pcapng"
    write_packets(packets[:500], paths[0])
    write_packets([(each[0], each[1] + pause, *each[2:]) for each in packets[500:]], paths[1])
    analysis, checker = run_checks(CaptureFiles(paths), Options())
    result = result_of(checker.finish(analysis, (), None), "consistency.write", 2)
    assert (result.status == "fail") == fails
