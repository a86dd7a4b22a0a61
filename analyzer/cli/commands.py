"""The subcommands, by job. Each is the function of that name in the module of that name."""

from analyzer.model import Text

JOBS = (
    (
        Text("Watch a plant LAN (analyze, events and tui do it too, with -i):"),
        ("interfaces", "capture"),
    ),
    (
        Text("Explain a capture:"),
        ("analyze", "events", "signals", "compare", "messages", "memory", "show", "tui"),
    ),
    (Text("Pre-check a device:"), ("check", "bench", "node", "request")),
    (
        Text("Look up, try out and set up:"),
        ("rules", "fields", "demo", "simulate", "replay", "wireshark"),
    ),
)
COMMANDS = tuple(name for _, names in JOBS for name in names)
