"""`example`: list the bundled floorplans, or copy one."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force
from buildingreduce.cli.terminal import say, show_table
from buildingreduce.domain.errors import InputError, did_you_mean, listed


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to copy.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to copy it.  [default: NAME]")
    ] = None,
    force: Force = False,
) -> None:
    """List the bundled floorplans, or copy one."""
    from buildingreduce.files.bundled import bundled
    from buildingreduce.files.output.destination import staged_folder

    folders = sorted(path.parent for path in bundled("floorplans").glob("*/README.md"))
    examples = {folder.name: folder for folder in folders}
    if name is None and out is None:
        show_table(("Name", "Building"), [(key, _about(examples[key])) for key in examples])
        say("Copy one with: buildingreduce example NAME")
        return
    if name not in examples:
        fault = (
            "--out needs an example's name." if name is None else f'There is no example "{name}".'
        )
        raise InputError(
            f"{fault} Choose from {listed(list(examples))}.{did_you_mean(name or '', examples)}"
        )
    source, out = examples[name], out or Path(name)
    with staged_folder(out, kind="example", force=force, inputs=[source]) as folder:
        for file in source.iterdir():
            shutil.copyfile(file, folder / file.name)
    say(f"Copied {name} to {out}. Next: buildingreduce reduce {_quoted(out)} --tolerance 2%")


def _about(folder: Path) -> str:
    """The first line under the title of the example's README."""
    lines = (folder / "README.md").read_text(encoding="utf-8").splitlines()
    return next(line for line in lines[1:] if line.strip())


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
