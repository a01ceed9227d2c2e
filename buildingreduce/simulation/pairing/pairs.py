"""A full and a reduced building, checked and ready to run side by side."""

from dataclasses import dataclass, replace

from buildingreduce.domain.arrays import IntArray
from buildingreduce.domain.attachments import added_masses
from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.operation.conditions import with_weather
from buildingreduce.simulation.pairing.checks import (
    ROUNDING,
    check_links,
    check_rooms,
    check_unmapped,
    labels_of,
    refuse,
)
from buildingreduce.simulation.pairing.least_error import least_error
from buildingreduce.simulation.pairing.ports import in_order, with_ports_of
from buildingreduce.simulation.pairing.record import ReductionRecord


@dataclass(frozen=True, eq=False)
class Pair:
    """Two buildings with the same heaters, gains and sensors, in the same order."""

    full: Building
    reduced: Building
    notes: tuple[Note, ...]  # defaults taken
    warnings: tuple[Note, ...]  # of both floorplans' readers, and of the pairing
    labels: IntArray | None = None  # each full room's reduced room, where a map joins the two
    record: ReductionRecord | None = None

    def require_operation(self) -> None:
        """Refuse a reduced building that cannot follow the full one's operation."""
        if not self.reduced.is_operated:
            refuse("the full one has operation, and it has none")


def pair(full: Building, record: ReductionRecord) -> Pair:
    """The two buildings, ready to compare; or an InputError on why they do not belong together.

    Where the reduced building may have been edited, a few differing values only warn, since a
    comparison is how an edit is judged.
    """
    full, reduced = _in_one_weather(full, record.reduced)
    if len(reduced.rooms) - added_masses(reduced).sum() > len(full.rooms):
        refuse(
            f"it has {len(reduced.rooms):,} rooms and the full one has only {len(full.rooms):,}",
            "Give the full floorplan first and the reduced one second.",
        )
    labels = labels_of(full, reduced, record.clusters or {r: r for r in reduced.rooms})
    # A calibration moves every value and may add rooms, so only the rooms' names can be checked.
    calibrated = record.calibrated and set(full.rooms) <= set(record.clusters or reduced.rooms)
    differing: list[str] = []
    warnings: list[Note] = []
    if labels is None and not calibrated:
        warnings = check_unmapped(full, reduced, record.clusters)
    elif labels is not None and not calibrated:
        differing = check_rooms(full, reduced, labels, record.fitted_rooms)
    full, notes = with_ports_of(full, record, labels)
    if labels is not None and not reduced.sensors:  # a plain floorplan: it takes the defaults too
        reduced = replace(reduced, sensors=full.sensors.moved(labels))
    reduced = with_ports(reduced)[0]
    reduced = replace(
        reduced,
        heaters=in_order(reduced.heaters, full.heaters, "heater"),
        gains=in_order(reduced.gains, full.gains, "gain"),
        sensors=in_order(reduced.sensors, full.sensors, "sensor"),
    )
    if labels is not None:
        reduced, lent = _with_operation_of(full, reduced, labels)
        notes += lent
    if calibrated:
        text = "The reduced floorplan was calibrated to a log, so its values are its own."
        notes += (Note("reduction-calibrated", text),)
    elif labels is not None:
        lumped = lump(replace(full, operation=None), labels, reduced.rooms)
        differing += check_links(lumped, reduced, labels)
        if record.error is not None:
            _check_current(full, reduced, differing, record.error)
    warnings += [
        warning(
            "reduction-edited",
            f"In the reduced floorplan, {what} do not follow from the full one. One of the two was "
            "edited after reducing; they are compared as they stand.",
        )
        for what in differing
    ]
    doubts = dict.fromkeys((*full.warnings, *reduced.warnings, *record.warnings, *warnings))
    return Pair(full, reduced, notes, tuple(doubts), labels, record)


def _in_one_weather(full: Building, reduced: Building) -> tuple[Building, Building]:
    """Both in the full building's weather; or, if it has none, in that given to `reduce`."""
    if full.operation is None or reduced.operation is None:
        return full, reduced
    weather = full.operation.weather or reduced.operation.weather
    if weather is None:
        return full, reduced
    return with_weather(full, weather), with_weather(reduced, weather)


def _with_operation_of(
    full: Building, reduced: Building, labels: IntArray
) -> tuple[Building, tuple[Note, ...]]:
    """The reduced building with any ground temperatures and operation that the full one gained."""
    if not len(reduced.ground_temperature):
        reduced = replace(reduced, ground_temperature=full.ground_temperature)
    if reduced.operation is not None or full.operation is None:
        return reduced, ()
    text = "The reduced floorplan has no operation, so it takes that of the full one's rooms."
    operation = lump(full, labels, reduced.rooms).operation
    return replace(reduced, operation=operation), (Note("operation-lumped", text),)


def _check_current(full: Building, reduced: Building, differing: list[str], error: float) -> None:
    """The reduced building is as `reduce` left it, so any difference is the full one's."""
    stale = "Give the floorplan that it was made from; if that has changed, run reduce again."
    if differing:
        refuse(f"{differing[0]} do not follow from the full one", stale)
    # A change within a cluster, or behind a fit, shows only in the response.
    if (least := least_error(full, reduced)) > 1.1 * error + (ROUNDING - 1):
        errors = f"at least {least:.2%}, where reduce measured {error:.2%}"
        refuse(f"its error against this one is {errors}", stale)
