"""A message in words: its service, a one-line summary and a field tree."""

from dissectors.flnet.describe.message import describe_message
from dissectors.flnet.describe.tree import Description
from dissectors.tree import Detail

__all__ = ["Description", "Detail", "describe_message"]
