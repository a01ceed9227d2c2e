"""The options that `simulate` and `trial` share."""

from pathlib import Path
from typing import Annotated

import typer

REDUCED_HELP = "The folder that reduce wrote for PLAN."
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
