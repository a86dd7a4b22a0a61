"""A cross-check's result, in words."""

from collections.abc import Iterator

from analyzer.flnet.wireshark.verification import Verification
from analyzer.model import Text, counted

LIMITS = Text(
    "Both readings of FL-net come from one field table, so their agreement cannot prove that the "
    "table matches the standard or a device."
)


def describe(result: Verification, name: str) -> Iterator[Text]:
    total = result.counts.total()
    values = {
        "name": name,
        "packets": counted(result.packets, "1 packet", "{count:,} packets"),
        "frames": counted(result.frames, "1 FL-net frame", "{count:,} FL-net frames"),
        "values": counted(result.values, "1 value", "{count:,} values"),
    }
    if total:
        differences = counted(total, "1 difference", "{count:,} differences")
        yield Text(
            "{name}: {differences} in {packets} ({frames}).", differences=differences, **values
        )
    else:
        yield Text("{name}: no difference in {packets} ({frames}, {values}).", **values)
    for difference in result.differences:
        yield Text(
            "  frame {frame}, {field}: flnet {ours}, Wireshark {theirs}", **difference._asdict()
        )
    if total > len(result.differences):
        counts = tuple(
            Text("{name} ({count:,})", name=field, count=count)
            for field, count in result.counts.most_common()
        )
        yield Text("  Only the first are listed. By field: {counts}.", counts=counts)
    if result.incomplete:
        yield counted(
            result.incomplete,
            "  1 frame was not compared: it lacks an IP fragment, so Wireshark does not read it.",
            "  {count:,} frames were not compared: they lack an IP fragment, so Wireshark does "
            "not read them.",
        )
    yield from (Text("  {remark}", remark=remark) for remark in result.remarks)
