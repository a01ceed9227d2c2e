"""The one exception for faults in what the user gave, and the wording that messages share."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from difflib import get_close_matches

# The command line sets this, so that messages name its flags in place of Python's arguments.
SPEAKS_OF_FLAGS = ContextVar("speaks_of_flags", default=False)


class InputError(ValueError):
    """A fault in a file, a building or an argument.

    Attributes
    ----------
    problems : tuple of str
        One message for each fault. Each says where it is, and how to mend it.

    Examples
    --------
    >>> try:
    ...     br.read_weather("nowhere.epw")
    ... except br.InputError as error:
    ...     print(error.problems[0])
    Cannot read the weather file nowhere.epw: No such file or directory.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def argument(name: str, value: object = None) -> str:
    """An option as the caller would write it: `force=True` in Python, `--force` in a command.

    Call it when the message is made, and never for a constant: the caller is not known by then.
    """
    if not SPEAKS_OF_FLAGS.get():
        shown = f'"{value}"' if isinstance(value, str) else value
        return f"`{name}`" if value is None else f"{name}={shown}"
    flag = name.replace("_", "-")
    if value is False:
        return f"--no-{flag}"
    return f"--{flag}" if value is None or value is True else f"--{flag} {value}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Quoted names for a message, cut short where there are many."""
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    """ "1 room", "1,200 rooms"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with its leading space, that offers the nearest known name; or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""
