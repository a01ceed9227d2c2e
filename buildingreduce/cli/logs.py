"""What `validate` and `calibrate` share: the options for a log, and printing notes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from buildingreduce.cli.terminal import say, warn
from buildingreduce.domain.notes import Note

LOG = "--log"
MAX_SHOWN = 10  # sensors, in the terminal

Logs = Annotated[
    list[Path] | None,
    typer.Option(
        LOG, metavar="FILE...", help="Trend logs or a record: files, or a folder of them."
    ),
]
Map = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table that ties the log's points to rooms and units."),
]
TimeZone = Annotated[
    str | None,
    typer.Option(metavar="Europe/Berlin", help="The building's, for clock changes and UTC times."),
]
Weather = Annotated[
    Path | None,
    typer.Option(metavar="FILE.epw", help="Weather in place of the floorplan's own."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]


class TakesManyLogs(TyperCommand):
    """Lets one --log be followed by many files, as a shell's `*.csv` gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        valued = {o for p in self.params if not getattr(p, "is_flag", True) for o in p.opts}
        further: list[int] = []
        option, has_plan = "", False
        for i, word in enumerate(args):
            if i and args[i - 1] in valued:
                continue
            if word.startswith("-"):
                option = word.partition("=")[0]
            elif option == LOG:
                further.append(i)
            else:
                has_plan = True
        logs = further if has_plan else further[:-1]  # the floorplan may come last
        spread = [[LOG, word] if i in logs else [word] for i, word in enumerate(args)]
        return super().parse_args(ctx, [word for words in spread for word in words])


def show_notes(notes: Sequence[Note], written: Sequence[Path]) -> None:
    for note in notes:
        (warn if note.warning else say)(note)
    say(f"\nWritten to {written[0].parent}: {', '.join(path.name for path in written)}")
