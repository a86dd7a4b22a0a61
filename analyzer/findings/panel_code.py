"""One error code of one device."""

from dataclasses import dataclass

from analyzer.model.text import Text
from dissectors.grade import Grade


@dataclass(frozen=True)
class PanelCode:
    device: str
    code: str
    """As the device shows it."""
    meaning: Text
    rules: tuple[str, ...]
    """The rules that would show the same trouble; empty if a capture cannot show it."""
    source: Text
    grade: Grade = Grade.DOCUMENTED
    other_spellings: tuple[str, ...] = ()
    """In upper case."""

    def is_spelled(self, upper_case: str) -> bool:
        return upper_case == self.code.upper() or upper_case in self.other_spellings


def hex_spellings(*digit_forms: str) -> tuple[str, ...]:
    return tuple(
        spelling for digits in digit_forms for spelling in (digits, f"{digits}H", f"0X{digits}")
    )
