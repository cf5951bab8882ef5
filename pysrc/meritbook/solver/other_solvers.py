"""An integer programme handed to any solver that PuLP finds, such as CBC, Gurobi or CPLEX.

The solver runs in a process of its own, because PuLP has no way to stop one when the user cancels.
"""

import inspect
import math
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from meritbook.errors import NoPlan
from meritbook.solver.control import HIGHS, Control
from meritbook.solver.lp_problem import lp_problem
from meritbook.solver.matrix import Floats, Matrix

GRACE_S = 10.0  # for a solver that has reached its time limit to hand over what it has
USUAL_GAP = 1e-4  # the loosest default among the solvers that PuLP cannot give a gap
_REQUEST, _REPLY, _LOG = "request.pickle", "reply.pickle", "log.txt"


@dataclass(frozen=True)
class Reply:
    """What the solver said. PuLP passes on no bound, so the gap that was asked for stands in for one."""

    values: Floats | None = None
    proven_gap: float | None = None
    infeasible: bool = False


@cache
def installed_solvers() -> dict[str, str]:
    """PuLP's name for each solver that it finds, by the names that a user may type."""
    with warnings.catch_warnings(action="ignore"):
        found: list[str] = pulp.listSolvers(onlyAvailable=True)
    names = {HIGHS: HIGHS}
    for name in found:
        short = re.sub(r"^pulp_|^py|_(cmd|py|dll)$", "", name.lower())
        names.setdefault("cbc" if short == "coin" else short, name)
    return names


def find_solver(typed: str) -> str | None:
    """The value for `Control.solver` that a setting stands for. None if no such solver is installed."""
    wanted, solvers = typed.strip().lower(), installed_solvers()
    return solvers.get(wanted) or next((name for name in solvers.values() if name.lower() == wanted), None)


def ask_solver(matrix: Matrix, control: Control) -> Reply:
    """Run `control.solver` on the matrix, until it ends, time is up or the user cancels."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        # Half the gap: solvers differ in what they divide by.
        request = matrix, control.solver, control.gap / 2, control.remaining_s
        (folder / _REQUEST).write_bytes(pickle.dumps(request))
        with (folder / _LOG).open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, name],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        try:
            with control.watch.on_cancel(lambda: _kill(process)), suppress(subprocess.TimeoutExpired):
                process.wait(control.remaining_s + GRACE_S if math.isfinite(control.remaining_s) else None)
        finally:
            _kill(process)
            process.wait()
        if process.returncode == 0:
            return Reply(*pickle.loads((folder / _REPLY).read_bytes()))
        if control.stopped:
            return Reply()
        said = (folder / _LOG).read_text(errors="replace").strip().rpartition("\n")[2]
        raise NoPlan(
            f'The solver {control.solver} failed: {said} Set "solver" to highs, or check its licence.'
        )


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With its children: most solvers are programs that PuLP starts."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        process.kill()  # see `_bind_children`
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def _bind_children() -> None:
    """On Windows, make this process's children end when it does. An office PC may forbid `taskkill`."""
    if sys.platform == "win32":
        import win32api  # type: ignore[import-untyped, unused-ignore]
        import win32job  # type: ignore[import-untyped, unused-ignore]

        job, kind = win32job.CreateJobObject(None, ""), win32job.JobObjectExtendedLimitInformation
        limits = win32job.QueryInformationJobObject(job, kind)
        limits["BasicLimitInformation"]["LimitFlags"] = win32job.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
        win32job.SetInformationJobObject(job, kind, limits)
        win32job.AssignProcessToJobObject(job, win32api.GetCurrentProcess())
        job.Detach()  # left open: closing it would end this process too


def _solve(matrix: Matrix, name: str, gap: float, limit_s: float) -> Reply:
    began = time.monotonic()
    problem, variables = lp_problem(matrix)
    kind = type(pulp.getSolver(name, msg=False))
    takes_gap = "gapRel" in inspect.signature(kind).parameters
    options: dict[str, float] = {"gapRel": gap} if takes_gap else {}
    if math.isfinite(limit_s):
        # Whole seconds, which is all that some solvers take.
        limit_s = options["timeLimit"] = max(1, int(0.9 * limit_s - (time.monotonic() - began)))
    solver = kind(msg=False, **options)
    solver.tmpDir = os.curdir  # CBC fails on a path with a space in it
    began = time.monotonic()
    problem.solve(solver)
    # After a time limit, PuLP can say "Optimal" or "Infeasible" of a solve that proved neither.
    finished = time.monotonic() - began < limit_s
    if problem.status == pulp.LpStatusInfeasible:
        return Reply(infeasible=finished)
    if all(variable.varValue is None for variable in variables):
        return Reply()
    values = np.array([variable.varValue or 0.0 for variable in variables], float)
    proven = finished and problem.sol_status == pulp.LpSolutionOptimal
    return Reply(values, (gap if takes_gap else USUAL_GAP) if proven else None)


if __name__ == "__main__":
    _bind_children()
    os.chdir(sys.argv[1])
    reply = _solve(*pickle.loads(Path(_REQUEST).read_bytes()))
    Path(_REPLY).write_bytes(pickle.dumps((reply.values, reply.proven_gap, reply.infeasible)))
