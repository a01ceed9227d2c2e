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

# Heat beyond a zone's limit stands for missing its set point. It costs this many times the dearest
# heat, so a plan starts early instead, and there always is a plan.
SHORTFALL_PRICE = 10.0
SIDES = 2  # heating, then cooling


class Problem(NamedTuple):
    """What changes from one plan to the next. Arrays start with the intervals ahead."""

    air: FloatArray  # each room's, now [°C]
    mass: FloatArray
    given: FloatArray  # by rooms: all heat but that of the plan [W]
    lowest: FloatArray  # by zones [°C]
    highest: FloatArray
    limits: FloatArray  # by sides by zones [W]
    electricity: FloatArray  # by sides: what is bought for each watt of heating or cooling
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
    """Set up once. Each plan changes only bounds, costs and the rows of the peak."""

    def __init__(self, model: HeldModel, intervals: int, charges: int) -> None:
        self.model, self.stages, self.charges, self.now = model, intervals + 1, charges, 0
        rooms, self.zones = len(model.controlled), int(model.controlled.sum())
        heats = SIDES * self.zones
        self.column, self.width = _numbered(
            air=rooms, mass=rooms, heat=heats, shortfall=heats, total=SIDES
        )
        self.row, self.height = _numbered(air=rooms, mass=rooms, total=SIDES, peak=charges)
        self.column["zones"] = self.column["air"][model.controlled]
        self.in_peak = np.ones((self.stages, SIDES))  # the totals' coefficients in the peak's rows
        matrix = self._matrix()
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = program.col_lower_ = program.col_upper_ = np.zeros(matrix.shape[1])
        program.row_lower_ = program.row_upper_ = np.zeros(matrix.shape[0])
        entries = program.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        self.solver = highspy.Highs()
        self.solver.setOptionValue("output_flag", False)
        self.solver.setOptionValue("solver", "simplex")
        # Devex: the default pricing works its weights out anew for each plan, which takes longer.
        self.solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.solver.passModel(program)
        self.all_rows, self.all_columns = (np.arange(n, dtype=np.int32) for n in matrix.shape)

    def _matrix(self) -> sp.csc_array:
        """Rows by columns, stage after stage. The last columns are two parts of each peak."""
        model, diagonal = self.model, sp.diags_array
        each = sp.eye_array(len(model.controlled), format="csc")
        delivered = sp.kron([[-1, 1]], each[:, model.controlled])
        summed = sp.kron(sp.eye_array(SIDES), np.ones((1, self.zones)))
        own = sp.block_array(
            [
                [model.stiffness / 1000, None, delivered, delivered, None],
                [diagonal(model.kept - 1), each, None, None, None],
                [None, None, summed, summed, -sp.eye_array(SIDES)],
                [None, None, None, None, sp.coo_array(np.ones((self.charges, SIDES)))],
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
        self.solver.run()
        if self.solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # An old basis or scaling can stall it, so start afresh once.
            self.solver.passModel(self.solver.getLp())
            self.solver.run()
        if (status := self.solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise InputError(
                "The controller's solver stopped without the best plan "
                f"({self.solver.modelStatusToString(status)}). Run check on the floorplan, and "
                "look at the units of its values."
            )
        self.now = int(ahead[0])
        first = self.now * self.width
        values = np.array(self.solver.getSolution().col_value[first : first + self.width])
        heat = (values[self.column["heat"]] + values[self.column["shortfall"]]).reshape(SIDES, -1)
        return Plan(values[self.column["zones"]], 1000 * (heat[0] - heat[1]))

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
        per_kw = problem.electricity * prices.electricity[:, None]
        per_kw = (per_kw + problem.fuel * prices.fuel[:, None]) * self.model.interval / HOUR
        cost[stage, column["total"]] = per_kw
        dearest = per_kw.max() + prices.demand.sum() * problem.electricity.max() / SHORTFALL_PRICE
        cost[:, column["shortfall"]] = SHORTFALL_PRICE * dearest
        count, every = len(self.all_columns), self.all_columns
        self.solver.changeColsBounds(count, every, flat[0], flat[1])
        self.solver.changeColsCost(count, every, flat[2] / (dearest or 1))

    def _set_rows(self, problem: Problem, ahead: IntArray) -> None:
        row, stage = self.row, ahead[:, None]
        lower, upper = bounds = np.zeros((2, self.stages, self.height))
        bounds[:, stage, row["air"]] = problem.given / 1000
        lower[:, row["peak"]] = -np.inf
        room = np.where(problem.prices.charged, -problem.base[:, None] / 1000, np.inf)
        upper[stage, row["peak"]] = room
        lower[self.now], upper[self.now] = -np.inf, np.inf
        self.solver.changeRowsBounds(len(self.all_rows), self.all_rows, *bounds.reshape(2, -1))
        for k, side in np.argwhere(self.in_peak[ahead] != problem.electricity).tolist():
            self.in_peak[ahead[k], side] = value = problem.electricity[k, side]
            total = ahead[k] * self.width + self.column["total"][side]
            for index in ahead[k] * self.height + row["peak"]:
                self.solver.changeCoeff(index, total, value)
