"""The command line. Commands import their work when they run, so that help comes at once."""

import io
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from importlib.util import find_spec

import typer

from buildingreduce.cli.terminal import complain
from buildingreduce.domain.faults import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def overview() -> None:
    """Reduce a building's thermal model to a small floorplan with a measured error."""


def register(name: str, command: Callable[..., None]) -> None:
    """Add a command whose faults end in a message and exit status 2."""

    @wraps(command)
    def guarded(**options: object) -> None:
        try:
            command(**options)
        except InputError as error:
            for problem in error.problems:
                complain(problem)
            raise typer.Exit(2) from None

    app.command(name)(guarded)


for _name in ("reduce", "check", "example", "import_", "export", "simulate", "trial"):
    if find_spec(f"buildingreduce.cli.{_name}"):
        register(_name.rstrip("_"), import_module(f"buildingreduce.cli.{_name}").command)


def main() -> None:
    # A name that the terminal's code page lacks must not end the run.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="buildingreduce")
