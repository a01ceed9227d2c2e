"""A primal-dual barrier method for the minimum-trace Gramian, on dense matrices.

A general solver's work grows with the sixth power of a hub's degree. Here there is one unknown an
edge and each enters with rank two, so a Newton step costs a few dense products whatever the
shape of the tree. The steps are Mehrotra's predictor and corrector in the HKM direction.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotri

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.reduction.gramian.inequality import Inequality, cholesky

GAP = 1e-8  # of the trace, at which to stop
MAX_STEPS = 120
FIRST_DUAL = 1e3  # times the identity: a smaller start stalls on strongly directed trees
# Trial step lengths. The predictor's only choose the next target, so they can be coarse.
PREDICTOR_LENGTHS = (1, 0.9, 0.7, 0.4, 0.1)
CORRECTOR_LENGTHS = (1.06, 1, 0.95, 0.87, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005)
SHORT_OF_BOUNDARY = 0.94


@dataclass(frozen=True, eq=False)
class _Point:
    """An iterate, or a step between two. The slack includes `shift` times the identity."""

    diagonal: FloatArray
    shift: float
    slack: FloatArray
    dual: FloatArray

    def moved(self, step: "_Point", primal: float, dual: float) -> "_Point":
        return _Point(
            self.diagonal + primal * step.diagonal,
            self.shift + primal * step.shift,
            self.slack + primal * step.slack,
            self.dual + dual * step.dual,
        )

    @property
    def gap(self) -> float:
        return float(np.vdot(self.slack, self.dual))


def solve_by_barrier(problem: Inequality, margin: float) -> FloatArray:
    """The cheapest diagonal whose slack is at least `margin`, or the last iterate towards it."""
    count = len(problem.cost)
    identity, start = np.eye(count), np.zeros(count)
    # A shift makes the start feasible. Each step removes its own length's share of the shift.
    shift = 10 * (count**0.5 + float((problem.ports**2).sum()))
    slack = problem.slack(start) + (shift - margin) * identity
    point = _Point(start, shift, slack, FIRST_DUAL * identity)
    for _ in range(MAX_STEPS):
        if point.shift < margin / 10 and point.gap < GAP * (problem.cost @ point.diagonal):
            break
        following = _advance(problem, point)
        if following is None:  # rounding has taken over
            break
        point = following
    return point.diagonal


def _advance(problem: Inequality, point: _Point) -> _Point | None:
    left, right, X, count = problem.left, problem.right, point.dual, len(point.diagonal)

    def transposed_times(dense: FloatArray) -> FloatArray:
        return right.T @ (left @ dense)

    def change_times(change: FloatArray, dense: FloatArray, transposed: FloatArray) -> FloatArray:
        return left.T @ (right @ (change[:, None] * dense)) + change[:, None] * transposed

    if (factor := cholesky(point.slack)) is None:
        return None
    lower = dpotri(factor, lower=True)[0]
    W = np.ascontiguousarray(lower.T + np.tril(lower, -1))
    AX, AW = transposed_times(X), transposed_times(W)
    cross = AX * AW.T
    newton = cholesky(cross + cross.T + X * transposed_times(AW.T) + W * transposed_times(AX.T))
    if newton is None:
        return None

    def direction(target: FloatArray) -> _Point:
        """The Newton step that aims slack @ dual at `target`."""
        aim = target + point.shift * X
        descent = np.einsum("ij,ji->i", AW, aim) + np.einsum("ij,ij->i", W, transposed_times(aim.T))
        change = cho_solve((newton, True), descent - problem.cost, check_finite=False)
        dual = W @ (aim - change_times(change, X, AX))
        slack = problem.lyapunov(change)
        slack.flat[:: count + 1] -= point.shift
        return _Point(change, -point.shift, slack, (dual + dual.T) / 2 - X)

    guess = direction(np.zeros_like(X))
    lengths = _lengths(point, guess, PREDICTOR_LENGTHS)
    centring = min(1, point.moved(guess, *lengths).gap / point.gap) ** max(1, 3 * min(lengths) ** 2)
    target = point.shift * guess.dual
    target -= change_times(guess.diagonal, guess.dual, transposed_times(guess.dual))
    target.flat[:: count + 1] += centring * point.gap / count
    step = direction(target)
    primal, dual = _lengths(point, step, CORRECTOR_LENGTHS)
    if not (primal or dual):
        return None
    return point.moved(step, SHORT_OF_BOUNDARY * primal, SHORT_OF_BOUNDARY * dual)


def _lengths(point: _Point, step: _Point, trials: tuple[float, ...]) -> tuple[float, float]:
    """The longest of the trial steps that keep the slack, and the dual, positive definite."""

    def longest(matrix: FloatArray, change: FloatArray) -> float:
        return next((t for t in trials if cholesky(matrix + t * change) is not None), 0)

    return longest(point.slack, step.slack), longest(point.dual, step.dual)
