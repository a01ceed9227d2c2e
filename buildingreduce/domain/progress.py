"""How long work tells its caller where it stands."""

from collections.abc import Callable

# Called with the name of the stage and the fraction of that stage that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, fraction: float) -> None:
    """Report progress to nobody."""
