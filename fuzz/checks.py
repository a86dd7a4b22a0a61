"""What must hold for every input, besides that nothing is raised."""

from analyzer.model.errors import InputError
from analyzer.model.text import printable


def refused(error: InputError) -> bool:
    """A target's result for a refusal, which has to be one line that is safe to print."""
    line = str(error.text)
    assert line, "a refusal without a cause"
    assert printable(line) == line, "a refusal with control characters"
    return False
