"""The interactive view. Only `flnet/` and `devicenet/` know a protocol; `screen` joins them.

`app` is the only module that knows Textual. It shows the lines that `screen` puts together from
the current view. The views share `state`, and get their data from a worker process through
`browser`. `keys` is the table of keys.
"""

from analyzer.tui.start import launch
from analyzer.tui.state import Settings

__all__ = ["Settings", "launch"]
