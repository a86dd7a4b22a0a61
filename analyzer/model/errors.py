"""The one error that a user can cause."""

from analyzer.model.text import Text


class InputError(Exception):
    """Unusable input or arguments. The command prints its one line and exits with status 2."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text
