"""The command line. Commands import their work when they run, so that help comes at once."""

import io
import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated

import typer
from typer.core import TyperCommand

from buildingreduce import __version__
from buildingreduce.cli import (
    calibrate,
    check,
    example,
    export,
    import_,
    reduce,
    simulate,
    trial,
    validate,
)
from buildingreduce.cli.logs import TakesManyLogs
from buildingreduce.cli.startup import quick_process
from buildingreduce.cli.terminal import complain, say, warn
from buildingreduce.domain.errors import SPEAKS_OF_FLAGS, InputError
from buildingreduce.files.output.notes import output_notes

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"buildingreduce {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Reduce a building's thermal model to a small floorplan with a measured error."""


def register(
    name: str, command: Callable[..., None], parser: type[TyperCommand] | None = None
) -> None:
    """Add a command whose faults end in a message and exit status 2."""

    @wraps(command)
    def guarded(**options: object) -> None:
        before = SPEAKS_OF_FLAGS.set(True)
        try:
            with output_notes() as notes:
                try:
                    command(**options)
                finally:
                    for note in notes:
                        warn(note)
        except InputError as error:
            for problem in error.problems:
                complain(problem)
            raise typer.Exit(2) from None
        finally:
            SPEAKS_OF_FLAGS.reset(before)

    app.command(name, cls=parser)(guarded)


# In the order of an engineer's work.
register("example", example.command)
register("import", import_.command)
register("check", check.command)
register("validate", validate.command, TakesManyLogs)
register("calibrate", calibrate.command, TakesManyLogs)
register("reduce", reduce.command)
register("simulate", simulate.command)
register("trial", trial.command)
register("export", export.command)


def main() -> None:
    # A name that the terminal's code page lacks must not end the run.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with quick_process(sys.argv[1:]):
        app(prog_name="buildingreduce")
