"""Where the example floorplans and data tables are, in a wheel or in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent


def bundled(folder: str) -> Path:
    """The folder `floorplans` or `data`."""
    installed = PACKAGE / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder
