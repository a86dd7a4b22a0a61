"""`--lang`. It is read before the other arguments, since their help and errors depend on it."""

from collections.abc import Sequence

from analyzer.model import InputError, Text
from analyzer.model.language import Language, system_language, use_language

OPTION = "--lang"


def take_language(arguments: Sequence[str]) -> list[str]:
    """Switch to the language that they or the system ask for. Returns the other arguments."""
    name, others, rest = None, [], iter(arguments)
    for argument in rest:
        if argument == "--":
            others += [argument, *rest]
        elif argument == OPTION:
            name = next(rest, "")
        elif argument.startswith(f"{OPTION}="):
            name = argument.partition("=")[2]
        else:
            others.append(argument)
    chosen = next((each for each in Language if name and each == name.lower()), None)
    use_language(chosen or system_language())
    if name is not None and chosen is None:
        raise InputError(Text("--lang takes en or ja"))
    return others
