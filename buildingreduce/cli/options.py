"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Plan = Annotated[
    Path,
    typer.Argument(
        metavar="PLAN", help="A floorplan: a folder of CSV tables, or an .xlsx workbook."
    ),
]
Focus = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ROOM",
        help="Give this room its own heater and sensor, and never merge it. May be repeated.",
    ),
]
Step = Annotated[
    str | None,
    typer.Option(metavar="15min", help="Also write the discrete model for this time step."),
]
Units = Annotated[
    Literal["si", "ip"], typer.Option(help="SI or inch-pound units, for tables and reports.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Write even where other files are in the way.")
]
NoPdf = Annotated[bool, typer.Option("--no-pdf", help="Leave out report.pdf.")]
