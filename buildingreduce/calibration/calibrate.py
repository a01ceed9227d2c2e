"""A calibration: fit on the first days, and judge on the rest."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import numpy as np

from buildingreduce.calibration.additions import WITH_OPERATION, WITHOUT_OPERATION
from buildingreduce.calibration.problem import FitData
from buildingreduce.calibration.result import Fitted
from buildingreduce.calibration.search import search
from buildingreduce.calibration.trust import doubts
from buildingreduce.calibration.values import SCALED_GAINS
from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.attachments import attachments
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.logs.record import Record
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.operation import ROOM_TABLES
from buildingreduce.domain.progress import Progress
from buildingreduce.simulation.validate.binding import bind, operation_gains
from buildingreduce.simulation.validate.gaps import unsettled
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.scores import Scored, score

MIN_DAYS, MIN_MEASURED = 2, 24  # to fit on: days, and steps with a temperature
MAX_ROOMS = 300  # the work grows with the cube of the rooms
MAX_ROOMS_ADDED_TO = 40


@dataclass(frozen=True, eq=False)
class Outcome:
    fitted: Fitted
    history: History  # all of it
    held_out: int  # its first step that the fit has not seen
    after: Scored
    before: Scored
    doubts: tuple[Note, ...]


def default_hold_out(history: History) -> int:
    """The first step of the last third, from the nearest midnight."""
    moment = history.time(round(2 * len(history) / 3)) + timedelta(seconds=DAY / 2)
    return history.first_row_from(datetime.combine(moment.date(), time()))


def fit_and_judge(
    plan: Building,
    record: Record,
    members: Members,
    history: History,
    held_out: int,
    progress: Progress,
) -> Outcome:
    """`history` is that of the `plan` in the `record`."""
    data = _fitting_days(plan, history, held_out)
    additions = WITH_OPERATION if plan.is_operated else WITHOUT_OPERATION
    if len(plan.rooms) > MAX_ROOMS_ADDED_TO:
        additions = additions[:1]  # the others add rooms, and a large fit is slow enough
    fit = search(replace(plan, operation=None), data, additions, progress)
    fitted = Fitted.of(plan, fit)
    progress("Predicting the held-out days", 1)
    # Matching the log afresh is what `validate` does with the stored floorplan.
    after = score(fitted.building, bind(record, fitted.building, members), held_out)
    before = score(plan, history, held_out)
    return Outcome(
        fitted, history, held_out, after, before, doubts(fit, fitted.heat_loss, after, before)
    )


def _fitting_days(plan: Building, history: History, held_out: int) -> FitData:
    if len(plan.rooms) > MAX_ROOMS:
        raise InputError(
            f"{plan.name} has {len(plan.rooms):,} rooms, and a fit takes up to {MAX_ROOMS}. "
            "Reduce it first: logs of the original rooms work on the reduced floorplan."
        )
    # The first reading has no inputs before it, and the last step may lean on a held-out reading.
    days = history.cut(int(not history.averaged), max(held_out - 1, 0))
    measured = (~np.isnan(days.measured).all(axis=1) & ~unsettled(days.guessed, days.step)).sum()
    if held_out + 1 < MIN_DAYS * days.per_day or measured < MIN_MEASURED:
        raise InputError(
            f"The log has {measured / days.per_day:.1f} days with temperatures and inputs before "
            f"{history.time(held_out):%Y-%m-%d %H:%M}. A fit needs {MIN_DAYS} days and "
            f"{MIN_MEASURED} readings, and is good from two weeks. Log for longer, or choose a "
            f"later {argument('hold_out')}."
        )
    parts = {table: _gains_of(plan, days, table) for table in SCALED_GAINS if plan.is_operated}
    return FitData(days, parts, np.flatnonzero(~attachments(plan)).tolist())


def _gains_of(plan: Building, history: History, table: str) -> FloatArray:
    """Steps by rooms: the part of the operation's gains that one of its tables gives [W]."""
    assert plan.operation is not None
    if len(history.logged_gains) == len(plan.rooms):
        return np.zeros_like(history.gains)
    alone = replace(plan.operation, **{name: () for name in ROOM_TABLES if name != table})  # type: ignore[arg-type]
    return operation_gains(replace(plan, operation=alone), history) * history.sunlit(plan)
