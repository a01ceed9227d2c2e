"""The one type for everything that a run tells its user besides results and errors."""

from collections.abc import Iterable


class Note(str):
    """A sentence for people, with a code for programs.

    It is a `str`, so it prints, compares and goes into JSON as its text does.

    Attributes
    ----------
    code : str
        The kind of note, such as ``"default-sensors"``. Codes stay when wording changes.
    names : tuple of str
        The rooms, surfaces or other things that it concerns.
    warning : bool
        True where something may be wrong, and false where the run only says what it did.

    Examples
    --------
    >>> reduction = br.reduce(br.read_floorplan("floorplans/primary-school"), 25)
    >>> [note.code for note in reduction.notes]
    ['default-heater', 'default-sensors']
    """

    code: str
    names: tuple[str, ...]
    warning: bool

    def __new__(
        cls, code: str, text: str, names: Iterable[str] = (), warning: bool = False
    ) -> "Note":
        note = super().__new__(cls, text)
        vars(note).update(code=code, names=tuple(names), warning=warning)
        return note

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A note cannot be changed.")

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def warning(code: str, text: str, names: Iterable[str] = ()) -> Note:
    """A note that something may be wrong."""
    return Note(code, text, names, warning=True)


def as_notes(texts: Iterable[str], code: str, *, warning: bool = False) -> tuple[Note, ...]:
    """Notes as they are, and plain sentences (a caller's, or stored ones) under this code."""
    return tuple(t if isinstance(t, Note) else Note(code, t, warning=warning) for t in texts)
