"""The `flnet` command: its subcommands, and how it ends."""

import atexit
import errno
import gc
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, redirect_stderr
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from analyzer.cli.commands import COMMANDS
from analyzer.cli.exit_status import INTERRUPTED, UNUSABLE
from analyzer.cli.language_option import take_language
from analyzer.cli.output import name_command, warn_of_plain_text
from analyzer.cli.streams import discard_output, has_lost_reader, outliving, prepare_streams
from analyzer.model import InputError, Text, printable, system_cause
from analyzer.version import __version__


class _OwnHelp:
    def get_help(self, context: Any) -> str:
        from analyzer.cli.help import help_text

        return help_text(self, context.command_path)


class _Command(_OwnHelp, TyperCommand):
    def invoke(self, context: Any) -> Any:
        option = next((each for each in self.params if each.name == "output_format"), None)
        is_default = option and context.get_parameter_source("output_format").name == "DEFAULT"
        if option and is_default and option.default == "text" and context.params.get("output"):
            warn_of_plain_text(Path(context.params["output"]), getattr(option.type, "choices", ()))
        return super().invoke(context)


class _Group(_OwnHelp, TyperGroup):
    pass


def build_app(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_options)
    for name in names:
        app.command(name, cls=_Command)(getattr(import_module(f"analyzer.cli.{name}"), name))
    return app


def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Explain captures of FL-net (OPCN-2) and DeviceNet. Start with: flnet analyze CAPTURE"""
    if version or context.invoked_subcommand is None:
        print(f"flnet {__version__}" if version else context.get_help())
        raise typer.Exit


def main(
    arguments: Sequence[str] | None = None, on_ready: Callable[[], None] = lambda: None
) -> int:
    """`on_ready` is called once the command has been imported, before it does anything."""
    if arguments is None:  # we are the program: spare the collector a last walk of all imports
        atexit.register(gc.freeze)
    with ExitStack() as stack:
        try:
            try:
                arguments = take_language(sys.argv[1:] if arguments is None else arguments)
            finally:
                prepare_streams()
                # A remark that cannot be delivered must change neither the work nor its status.
                stack.enter_context(redirect_stderr(outliving(sys.stderr, lambda _: True)))
            status = _run(arguments, on_ready)
            sys.stdout.flush()
        except InputError as error:
            from analyzer.cli.usage_errors import with_quoting_advice

            return _end(_refuse(with_quoting_advice(error.text, arguments or ())))
        except (KeyboardInterrupt, typer.Abort):
            return _end(INTERRUPTED)
        except OSError as error:
            return _end_after_write_error(error)
    return status


def _run(arguments: Sequence[str], on_ready: Callable[[], None]) -> int:
    if sys.platform == "win32":
        arguments = ["--help" if each == "/?" else each for each in arguments]
    named = [name for name in arguments[:1] if name in COMMANDS]  # importing all would be slow
    command = typer.main.get_command(build_app(named or COMMANDS))
    name_command("".join(named))
    on_ready()
    # Typer's own `main` would end a closed pipe with status 1, which means a failed check.
    try:
        with command.make_context("flnet", list(arguments)) as context:
            command.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        from analyzer.cli import usage_errors

        if named:
            command = getattr(command, "commands", {})[named[0]]
        elif not hasattr(error, "option_name"):
            name = next((each for each in arguments if not each.startswith("-")), "")
            raise InputError(usage_errors.unknown_command(name, COMMANDS)) from None
        raise InputError(usage_errors.explain(error, command)) from None
    return 0


def _refuse(cause: Text) -> int:
    print(f"flnet: {printable(str(cause))}", file=sys.stderr)
    return UNUSABLE


def _end(status: int) -> int:
    """The cause that is known outranks a failure to write what came before it."""
    outliving(sys.stdout, lambda _: True).flush()
    return status


def _end_after_write_error(error: OSError) -> int:
    discard_output(sys.stdout)
    if has_lost_reader(error):  # a command whose status is a verdict outlives its reader
        return 0
    if error.errno == errno.EBADF:
        return _refuse(Text("standard output is closed: name a file with -o"))
    return _refuse(Text("cannot write the output: {cause}", cause=system_cause(error)))
