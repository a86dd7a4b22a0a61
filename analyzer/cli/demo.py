"""`flnet demo`"""

import io
import sys
from itertools import chain

from analyzer.capture.formats import open_reader
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.reports import write_text
from analyzer.model import FileStart, Text
from analyzer.protocols.options import Options
from analyzer.report.page import Page

_COMMAND = "flnet simulate --duration 4 --fault power-cycle:7@2 -o demo.pcapng"


def demo() -> None:
    """Analyze a simulated ring in which one node loses power."""
    from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes

    scenario = Scenario(uniform_nodes(8), duration=4, faults=(Fault("power-cycle", 7, at=2),))
    file = io.BytesIO()
    Simulation(scenario).write(file)
    file.seek(0)
    name = str(Text("simulated ring"))
    items = chain([FileStart(name, 1)], open_reader(file, name, 1))
    write_text(run_engine(items, Options()), sys.stdout, None)
    page = Page(sys.stdout)
    page.blank()
    page.paragraph(Text("This ring is simulated. To keep its capture and explore it:"))
    page.line("  ", _COMMAND)
    page.line("  flnet tui demo.pcapng")
