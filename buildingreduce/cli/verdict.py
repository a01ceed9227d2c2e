"""What `reduce` prints: the clusters, the errors and the notes."""

from collections.abc import Sequence

from buildingreduce.cli.terminal import say, show_table
from buildingreduce.domain.errors import counted
from buildingreduce.domain.lumping import members
from buildingreduce.files.units.quantities import RESISTANCE
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.reduction.amounts import signed_percent, temperature_difference
from buildingreduce.report.wording import number, percent

MAX_CLUSTERS = 20
LONGEST_LIST = 36  # characters, so that a cluster takes one line


def show_verdict(reduction: Reduction, units: str) -> None:
    full, reduced = reduction.full, reduction.reduced
    say(
        f"{full.name}: {counted(len(full.rooms), 'room')} to {len(reduced.rooms):,}, "
        f"{counted(full.state_count, 'state')} to {reduced.state_count:,} "
        f"(method {reduction.method}, fit {reduction.fit})",
        "bold",
    )
    _show_clusters(reduction)
    if reduction.method == "operation":
        _show_loads(reduction, units, "bold")
        _show_errors(reduction, "")
    else:
        _show_errors(reduction, "bold")
        _show_loads(reduction, units, "")
    if reduction.tolerance is not None:
        say(f"This is the fewest rooms found within {percent(reduction.tolerance)}.")
    if reduction.automatic_error is not None:
        say(f"Automatic clusters of the same size give {percent(reduction.automatic_error)}.")
    if reduction.bound is not None:
        bound = f"{number(RESISTANCE.from_si(reduction.bound, units))} {RESISTANCE.symbol(units)}"
        say(f"Bound on plain lumping, from heaters to sensors: {bound}.")
    for note in reduction.notes:
        if not note.warning:
            say(f"Note: {note}")


def _show_errors(reduction: Reduction, style: str) -> None:
    groups = [group for group in reduction.errors if group != "gains" or reduction.full.gains]
    parts = ", ".join(f"{group} {percent(reduction.errors[group])}" for group in groups)
    if reduction.method == "operation":
        say(f"Error of the zones' frequency response: {percent(reduction.error)} ({parts})")
        return
    say(f"Error: {percent(reduction.error)} ({parts})", style)
    if reduction.error < reduction.lumped_error:
        say(f"Before the fit it was {percent(reduction.lumped_error)}.")
    if reduction.readout_error is not None and reduction.readout_error < reduction.error:
        say(f"Through the readout it is {percent(reduction.readout_error)}.")


def _show_loads(reduction: Reduction, units: str, style: str) -> None:
    if (loads := reduction.loads) is None:
        return
    heating, cooling = map(signed_percent, loads.biases)
    say(f"Load error: {percent(loads.error)} (heating {heating}, cooling {cooling} in all)", style)
    if loads.error < loads.lumped_error:
        say(f"Before the fit it was {percent(loads.lumped_error)}.")
    how = "through the readout" if reduction.method == "operation" else "each as its reduced room"
    error = temperature_difference(loads.room_error, units).replace("\N{NO-BREAK SPACE}", " ")
    say(f"Room temperatures, {how}: {error} RMS by floor area")


def _show_clusters(reduction: Reduction) -> None:
    clusters = list(zip(reduction.reduced.rooms, members(reduction.labels), strict=True))
    hidden = len(clusters) - MAX_CLUSTERS
    if hidden > 0:
        clusters = sorted(clusters, key=lambda cluster: -len(cluster[1]))[:MAX_CLUSTERS]
    rows = [
        (
            name,
            f"{len(rooms):,}",
            _first_of([reduction.full.rooms[i] for i in rooms[:LONGEST_LIST]]),
        )
        for name, rooms in clusters
    ]
    show_table(("Reduced room", "Rooms", "Holds"), rows, numeric=[1])
    if hidden > 0:
        say(f"These are the largest. clusters.csv has the other {hidden:,}.")


def _first_of(names: Sequence[str]) -> str:
    shown = len(names)
    while shown > 1 and len(", ".join(names[:shown])) + 5 * (shown < len(names)) > LONGEST_LIST:
        shown -= 1
    return ", ".join([*names[:shown], "..."] if shown < len(names) else names)
