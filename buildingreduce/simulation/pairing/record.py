"""What is known of a reduced building's making, whether it is in memory or on disk."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from types import MappingProxyType

from buildingreduce.domain.building import Building
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.notes import Note


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReductionRecord:
    """A reduced building and how it was made. What a plain floorplan cannot tell is None.

    Attributes
    ----------
    reduced : Building
    clusters : mapping of str to str
        Each original room's reduced room. Empty where there is no clusters.csv.
    method, fit : str or None
        The options that `reduce` ran with.
    focus : tuple of str or None
        Its focus rooms.
    error : float or None
        The measured error, a fraction. None once the tables have been edited.
    readout : Readout or None
        The full building's sensors, or its rooms, from the reduced state.
    calibrated : bool
        Whether its values have since been fitted to a log.
    path : pathlib.Path or None
        Where it was read from.
    warnings : tuple of Note
        On files beside the floorplan that could not be used.
    """

    reduced: Building
    clusters: Mapping[str, str] = field(default_factory=dict)
    method: str | None = None
    fit: str | None = None
    focus: tuple[str, ...] | None = None
    error: float | None = None
    readout: Readout | None = None
    calibrated: bool = False
    path: Path | None = None
    warnings: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "clusters", MappingProxyType(dict(self.clusters)))

    def __repr__(self) -> str:
        error = "" if self.error is None else f", error {self.error:.3%}"
        return f"<Reduction of {self.reduced.name!r} to {len(self.reduced.rooms)} rooms{error}>"

    def __reduce__(self) -> tuple[partial["ReductionRecord"], tuple[()]]:
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        values["clusters"] = dict(self.clusters)
        return partial(ReductionRecord, **values), ()

    @property
    def fitted_rooms(self) -> bool:
        """Whether merged rooms may differ from the sums of their members."""
        return self.fit not in ("none", "walls")
