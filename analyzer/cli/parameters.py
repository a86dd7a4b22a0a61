"""What help and usage errors need to know of a command's arguments and options."""

from enum import Enum
from typing import Any, NamedTuple, get_args, get_type_hints

from analyzer.model import Text


class Parameter(NamedTuple):
    typer: Any
    """Typer's own record, whose class is not public."""
    kind: type

    @property
    def is_option(self) -> bool:
        return bool(self.typer.param_type_name == "option")

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(each.value for each in self.kind) if issubclass(self.kind, Enum) else ()

    @property
    def name(self) -> str:
        return str(max(self.typer.opts, key=len) if self.is_option else self.typer.metavar)

    @property
    def placeholder(self) -> str:
        if self.kind is bool:
            return ""
        return self.typer.metavar or "|".join(self.choices) or "N"

    @property
    def wanted(self) -> Text | None:
        """The values that it takes, where typer checks them."""
        least, most = (getattr(self.typer.type, end, None) for end in ("min", "max"))
        if self.choices:
            return Text("one of {choices}", choices=self.choices)
        if self.kind is float and most is not None:
            return Text("a number from {least:g} to {most:g}", least=least, most=most)
        if self.kind is not int:
            return Text("a number") if self.kind is float else None
        if least is None:
            return Text("a whole number")
        if most is None:
            return Text("a whole number from {least} up", least=least)
        return Text("a whole number from {least} to {most}", least=least, most=most)


def parameters_of(command: Any) -> list[Parameter]:
    hints = get_type_hints(command.callback)
    return [Parameter(each, _innermost(hints[each.name])) for each in command.params]


def _innermost(hint: Any) -> type:
    """The `int` of `list[int] | None`."""
    while inner := get_args(hint):
        hint = inner[0]
    return hint if isinstance(hint, type) else str
