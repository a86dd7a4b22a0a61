"""What every package shares: packets, prose, time and the user's errors.

It imports only `dissectors.language`. The other packages take its everyday names from here.
"""

from analyzer.model.errors import InputError, cannot_write, system_cause
from analyzer.model.packets import (
    DOUBT_MARGIN,
    LONGEST_SEAM,
    MAX_NAMED_LINES,
    ByteOrder,
    Commented,
    Damage,
    Drops,
    FileStart,
    Gap,
    Interface,
    Item,
    Margin,
    Merged,
    Notice,
    Packet,
    Seam,
    Tick,
    Unreadable,
    commented,
    comments_of,
)
from analyzer.model.records import BulkItem, Packets, Records
from analyzer.model.text import (
    DatedZone,
    Moment,
    Text,
    counted,
    epoch_text,
    printable,
    time_of_day,
    to_datetime,
)
from analyzer.model.units import END_OF_TIME, MICROSECOND, MILLISECOND, SECOND, milliseconds
from dissectors.language import translatable, translate
