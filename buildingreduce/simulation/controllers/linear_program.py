"""The linear program of the set-point controller: the cheapest temperatures for a day ahead.

Its stages form a ring, with one for each interval ahead and one that is pinned to the present. A
stage keeps its place as time passes, so the last plan's basis is nearly the next one's, and the
simplex method needs few pivots. Powers are in kW here, which keeps the numbers near 1.
"""

from typing import NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.tariff import Prices
from buildingreduce.simulation.controllers.held import HeldModel

LEAST_COEFFICIENT = 1e-3  # in the matrix: smaller ones spoil its scaling
ATTEMPTS = ("simplex", "simplex", "ipm")  # all but the first start afresh
SIDES = 2  # heating, then cooling


class Problem(NamedTuple):
    """What changes from one plan to the next. Arrays start with the intervals ahead."""

    air: FloatArray  # each room's, now [°C]
    mass: FloatArray
    given: FloatArray  # by rooms: all heat but that of the plan [W]
    lowest: FloatArray  # by zones [°C]
    highest: FloatArray
    limits: FloatArray  # by sides by zones [W]
    # Heat beyond a limit stands for missing a set point, so that there always is a plan.
    shortfall: FloatArray  # by sides by zones: how many times as much as other heat it costs
    electricity: FloatArray  # by sides by zones: what is bought for each watt
    fuel: FloatArray
    base: FloatArray  # the electricity that no plan changes [W]
    prices: Prices
    peaks: FloatArray  # for each demand charge, the peak that is paid for anyway [W]
    likely_peaks: FloatArray  # up to which a higher one costs only `discount` of its price [W]
    discount: float


class Plan(NamedTuple):
    """For the next interval, by zones."""

    temperature: FloatArray  # °C
    heat: FloatArray  # W; negative cools


def _numbered(**sizes: int) -> tuple[dict[str, IntArray], int]:
    """The indices of blocks that follow each other, and their total size."""
    ends = np.cumsum(list(sizes.values()))
    blocks = {
        name: np.arange(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)
    }
    return blocks, int(ends[-1])


class LinearProgram:
    """Set up once. Each plan changes only bounds, costs and the electricity per watt."""

    def __init__(self, model: HeldModel, intervals: int, charges: int) -> None:
        self.model, self.stages, self.charges, self.now = model, intervals + 1, charges, 0
        rooms, self.zones = len(model.controlled), int(model.controlled.sum())
        heats = SIDES * self.zones
        self.column, self.width = _numbered(
            air=rooms, mass=rooms, heat=heats, shortfall=heats, drawn=1
        )
        self.row, self.height = _numbered(air=rooms, mass=rooms, drawn=1, peak=charges)
        self.column["zones"] = self.column["air"][model.controlled]
        self.per_watt = np.ones((self.stages, heats))  # the electricity drawn, as in the matrix
        matrix = self._matrix()
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = program.col_lower_ = program.col_upper_ = np.zeros(matrix.shape[1])
        program.row_lower_ = program.row_upper_ = np.zeros(matrix.shape[0])
        entries = program.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        self.solver = highspy.Highs()
        self.solver.setOptionValue("output_flag", False)
        # Presolve would substitute the decaying masses backwards in time, and overflow.
        self.solver.setOptionValue("presolve", "off")
        # Steepest edge takes the fewest pivots here, and the default would give it up.
        self.solver.setOptionValue("simplex_dual_edge_weight_strategy", 2)
        self.solver.passModel(program)
        self.all_rows, self.all_columns = (np.arange(n, dtype=np.int32) for n in matrix.shape)

    def _matrix(self) -> sp.csc_array:
        """Rows by columns, stage after stage. The last columns are two parts of each peak."""
        model, diagonal = self.model, sp.diags_array
        each = sp.eye_array(len(model.controlled), format="csc")
        delivered = sp.kron([[-1, 1]], each[:, model.controlled])
        summed = sp.coo_array(np.ones((1, SIDES * self.zones)))
        own = sp.block_array(
            [
                [model.stiffness / 1000, None, delivered, delivered, None],
                [diagonal(model.kept - 1), each, None, None, None],
                [None, None, summed, summed, -sp.eye_array(1)],
                [None, None, None, None, sp.coo_array(np.ones((self.charges, 1)))],
            ]
        )
        carried = sp.block_array(
            [
                [diagonal(-model.to_air / 1000), diagonal(-model.to_mass / 1000)],
                [None, diagonal(-model.kept)],
            ]
        )
        carried.resize(own.shape)
        before = np.roll(np.eye(self.stages), -1, axis=1)
        peaks = np.zeros((self.height, 2 * self.charges))
        peaks[self.row["peak"]] = -np.tile(np.eye(self.charges), 2)
        ring = sp.kron(sp.eye_array(self.stages), own, "csc") + sp.kron(before, carried, "csc")
        matrix = sp.hstack([ring, sp.csc_array(np.tile(peaks, (self.stages, 1)))], format="csc")
        matrix.eliminate_zeros()
        return matrix

    def solve(self, problem: Problem) -> Plan:
        """Plan, and move the ring on by one interval."""
        ahead = (self.now + np.arange(1, self.stages)) % self.stages
        self._set_columns(problem, ahead)
        self._set_rows(problem, ahead)
        self._run()
        self.now = int(ahead[0])
        first = self.now * self.width
        values = np.array(self.solver.getSolution().col_value[first : first + self.width])
        heat = (values[self.column["heat"]] + values[self.column["shortfall"]]).reshape(SIDES, -1)
        return Plan(values[self.column["zones"]], 1000 * (heat[0] - heat[1]))

    def _run(self) -> None:
        """Only a plan that is proven the best will do, and never one cut short at a limit."""
        for attempt, method in enumerate(ATTEMPTS):
            if attempt:
                self.solver.passModel(self.solver.getLp())
            self.solver.setOptionValue("solver", method)
            self.solver.run()
            if (status := self.solver.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return
        raise InputError(
            "The controller's solver stopped without the best plan "
            f"({self.solver.modelStatusToString(status).lower()}). Run check on the floorplan, and "
            "look at the units of its values."
        )

    def _set_columns(self, problem: Problem, ahead: IntArray) -> None:
        column, prices, stage = self.column, problem.prices, ahead[:, None]
        lower, upper, cost = flat = np.zeros((3, len(self.all_columns)))
        peaks = slice(self.stages * self.width, None)
        lower[peaks] = np.append(problem.peaks / 1000, np.zeros(self.charges))
        likely = np.maximum(problem.peaks, problem.likely_peaks) / 1000
        upper[peaks] = np.append(likely, np.full(self.charges, np.inf))
        cost[peaks] = np.append(problem.discount * prices.demand, prices.demand)
        lower, upper, cost = flat[:, : peaks.start].reshape(3, self.stages, self.width)
        upper[:] = np.inf
        lower[:, column["air"]] = lower[:, column["mass"]] = -np.inf
        for name, present in (("air", problem.air), ("mass", problem.mass)):
            lower[self.now, column[name]] = upper[self.now, column[name]] = present
        lower[stage, column["zones"]], upper[stage, column["zones"]] = (
            problem.lowest,
            problem.highest,
        )
        upper[stage, column["heat"]] = problem.limits.reshape(len(ahead), -1) / 1000
        per_kw = problem.electricity * prices.electricity[:, None, None]
        per_kw += problem.fuel * prices.fuel[:, None, None]
        per_kw = per_kw.reshape(len(ahead), -1) * self.model.interval / HOUR
        unit = per_kw.mean() or 1
        per_kw = np.maximum(per_kw, LEAST_COEFFICIENT * unit)  # free heat would be used for nothing
        cost[stage, column["heat"]] = per_kw
        cost[stage, column["shortfall"]] = problem.shortfall.reshape(len(ahead), -1) * per_kw
        count, every = len(self.all_columns), self.all_columns
        self.solver.changeColsBounds(count, every, flat[0], flat[1])
        self.solver.changeColsCost(count, every, flat[2] / unit)

    def _set_rows(self, problem: Problem, ahead: IntArray) -> None:
        row, stage = self.row, ahead[:, None]
        lower, upper = bounds = np.zeros((2, self.stages, self.height))
        bounds[:, stage, row["air"]] = problem.given / 1000
        lower[:, row["peak"]] = -np.inf
        room = np.where(problem.prices.charged, -problem.base[:, None] / 1000, np.inf)
        upper[stage, row["peak"]] = room
        lower[self.now], upper[self.now] = -np.inf, np.inf
        every, flat = self.all_rows, bounds.reshape(2, -1)
        self.solver.changeRowsBounds(len(every), every, *flat)  # type: ignore[attr-defined]
        per_watt = np.maximum(problem.electricity.reshape(len(ahead), -1), LEAST_COEFFICIENT)
        changed = np.nonzero((self.per_watt[ahead] != per_watt) * bool(self.charges))
        self.per_watt[ahead] = per_watt
        stages, values = ahead[changed[0]], per_watt[changed].tolist()
        rows = (stages * self.height + row["drawn"]).tolist()
        for block in ("heat", "shortfall"):
            columns = (stages * self.width + self.column[block][changed[1]]).tolist()
            for entry in zip(rows, columns, values, strict=True):
                self.solver.changeCoeff(*entry)
