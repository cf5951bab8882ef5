"""One HiGHS model, built once and then changed and solved as often as needed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from meritbook.errors import NoPlan
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.matrix import Floats, Indices, Matrix, Rows

Options = Mapping[str, bool | int | float | str]
WITHOUT_HEURISTICS: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_Status = highspy.HighsModelStatus


class Ending(Enum):
    """Why a solve ended."""

    SOLVED = "solved"  # to the asked gap
    STOPPED = "stopped"  # by time, cancel or a limit; there may be values
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Solution:
    """How a solve ended, with its best values and its bound."""

    ending: Ending
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None  # of a solved LP: the objective's change per unit of each row's limit


class Engine:
    """Each engine uses one core and releases the GIL, so several can run in threads."""

    def __init__(self, matrix: Matrix, relaxed: bool = False, options: Options | None = None) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set_options({"output_flag": False, "threads": 1, "mip_abs_gap": 1e-9, **(options or {})})
        self._is_mip = not relaxed and bool(matrix.integer.any())
        self._offset = matrix.offset
        rows = matrix.rows
        status = self._highs.passModel(
            len(matrix.cost),
            len(rows),
            len(rows.value),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            matrix.offset,
            matrix.cost,
            matrix.lower,
            matrix.upper,
            rows.lower,
            rows.upper,
            _int32(rows.start),
            _int32(rows.column),
            rows.value,
            _int32(matrix.integer & self._is_mip),
        )
        if status == highspy.HighsStatus.kError:
            raise NoPlan("The solver refused the model: look for a huge number in the input.")

    def set_options(self, options: Options) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name} = {value!r}")

    def set_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        size = len(columns)
        self._highs.changeColsBounds(size, _int32(columns), _filled(lower, size), _filled(upper, size))

    def set_row_bounds(self, rows: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        size = len(rows)
        self._highs.changeRowsBounds(size, _int32(rows), _filled(lower, size), _filled(upper, size))

    def set_costs(self, columns: Indices, costs: ArrayLike) -> None:
        self._highs.changeColsCost(len(columns), _int32(columns), _filled(costs, len(columns)))

    def add_rows(self, rows: Rows) -> None:
        starts, columns = _int32(rows.start), _int32(rows.column)
        self._highs.addRows(len(rows), rows.lower, rows.upper, len(columns), starts, columns, rows.value)

    def add_column(self, cost: float, lower: float, upper: float, rows: Indices, values: Floats) -> int:
        self._highs.addCol(cost, lower, upper, len(rows), _int32(rows), values)
        return int(self._highs.getNumCol()) - 1

    def solve(
        self,
        control: Control,
        start: Floats | None = None,
        on_plan: Callable[[Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
        best_elsewhere: Callable[[], Floats | None] | None = None,
    ) -> Solution:
        """Solve to `control.gap`. A MILP tells `on_plan` and `on_bound` of each improvement."""
        if control.stopped:
            return Solution(Ending.STOPPED)
        if self._is_mip and control.solver != HIGHS:
            return _solve_elsewhere(self._as_it_stands(), control)
        highs = self._highs
        # An LP's limit counts all earlier runs of this model too.
        spent_s = 0.0 if self._is_mip else highs.getRunTime()
        self.set_options({"mip_rel_gap": float(control.gap), "time_limit": spent_s + control.remaining_s})
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        if on_plan:
            highs.cbMipImprovingSolution.subscribe(lambda e: on_plan(np.array(e.data_out.mip_solution)))
        if on_bound:
            highs.cbMipInterrupt.subscribe(lambda e: on_bound(e.data_out.mip_dual_bound))
        if best_elsewhere:
            highs.cbMipUserSolution.subscribe(_passing_in(best_elsewhere))
        try:
            # HiGHS rereads its time limit as it runs; an interrupt callback would keep taking the GIL.
            with control.watch.on_cancel(lambda: highs.setOptionValue("time_limit", 0.0)):
                if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
                    # Another library has used HiGHS in this thread, which fixed its number of threads.
                    self.set_options({"threads": 0})
                    highs.run()
        finally:
            if on_plan or on_bound or best_elsewhere:
                highs.clearCallbacks()
        return self._solution()

    def _as_it_stands(self) -> Matrix:
        self._highs.ensureRowwise()
        lp = self._highs.getLp()
        stored = lp.a_matrix_
        start, column = np.array(stored.start_, np.intp), np.array(stored.index_, np.intp)
        rows = Rows(np.array(lp.row_lower_), np.array(lp.row_upper_), start, column, np.array(stored.value_))
        integer = np.array([kind == highspy.HighsVarType.kInteger for kind in lp.integrality_])
        return Matrix(
            np.array(lp.col_cost_),
            lp.offset_,
            np.array(lp.col_lower_),
            np.array(lp.col_upper_),
            integer,
            rows,
        )

    def _solution(self) -> Solution:
        # HiGHS's own status: PuLP's can be "Optimal" over values that break constraints.
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Solution(Ending.INFEASIBLE, bound=math.inf)
        if status == _Status.kModelEmpty:
            return self._solution_without_variables()
        solved = status == _Status.kOptimal
        ending = Ending.SOLVED if solved else Ending.STOPPED
        objective = info.objective_function_value
        ran = solved or status in (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kObjectiveTarget)
        bound = info.mip_dual_bound if self._is_mip and ran else objective if solved else -math.inf
        if not solved and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(ending, bound=bound)
        found = self._highs.getSolution()
        duals = np.array(found.row_dual) if solved and not self._is_mip else None
        return Solution(ending, np.array(found.col_value), objective, bound, duals)

    def _solution_without_variables(self) -> Solution:
        model = self._highs.getLp()
        if any(low > 1e-7 for low in model.row_lower_) or any(high < -1e-7 for high in model.row_upper_):
            return Solution(Ending.INFEASIBLE, bound=math.inf)
        return Solution(Ending.SOLVED, np.zeros(0), self._offset, self._offset, np.zeros(model.num_row_))


def _solve_elsewhere(matrix: Matrix, control: Control) -> Solution:
    """The other solver decides the integers. HiGHS then finds the rest again, to full precision."""
    from meritbook.solver.other_solvers import GRACE_S, ask_solver

    reply = ask_solver(matrix, control)
    if reply.infeasible:
        return Solution(Ending.INFEASIBLE, bound=math.inf)
    if reply.values is None:
        return Solution(Ending.STOPPED)
    whole = np.clip(np.rint(reply.values), np.ceil(matrix.lower), np.floor(matrix.upper))
    lower, upper = (np.where(matrix.integer, whole, bound) for bound in (matrix.lower, matrix.upper))
    found = Engine(replace(matrix, lower=lower, upper=upper), relaxed=True).solve(control.finishing(GRACE_S))
    if found.ending is not Ending.SOLVED:
        return Solution(Ending.STOPPED)
    if reply.proven_gap is None:
        return Solution(Ending.STOPPED, found.values, found.objective)
    # Its proof is for its own solution, whose cost may be rounded or a little above ours.
    theirs = min(matrix.objective(reply.values), found.objective)
    bound = theirs - abs(theirs) * reply.proven_gap / (1 - reply.proven_gap)
    return Solution(Ending.SOLVED, found.values, found.objective, bound)


def _passing_in(best: Callable[[], Floats | None]) -> Callable[[Any], None]:
    """A callback that hands HiGHS each new solution found elsewhere, once."""
    passed: Floats | None = None

    def callback(event: Any) -> None:
        nonlocal passed
        values = best()
        event.data_in.user_has_solution = False
        if values is not None and values is not passed:
            passed = values
            event.data_in.setSolution(values)

    return callback


def _int32(values: ArrayLike) -> Any:
    return np.asarray(values, np.int32)


def _filled(values: ArrayLike, size: int) -> Floats:
    return np.full(size, values, float)
