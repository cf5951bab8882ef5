"""A run's result handed on to every file that was asked for, or else kept where it can be found."""

import tempfile
import traceback
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from meritbook.app.outputs import check_export, write_output, write_reports
from meritbook.app.review import review_of_error
from meritbook.app.run import Run
from meritbook.app.stored import stored_reports
from meritbook.errors import InputError, MeritbookError, NoPlan
from meritbook.results.outcome import Outcome
from meritbook.tables.sources import open_book


def write_outputs(run: Run, targets: Sequence[str], rescue: bool) -> list[str]:
    """Write each target, whatever becomes of the others, and return those that were written.

    Failures join the run's messages. With `rescue`, a result that no target took goes to a temporary
    folder, so that it need not be solved again.
    """
    notes: list[str] = []
    written = [target for target in targets if _write(run, target, notes)]
    if rescue and not written:
        _rescue(run, notes)
    run.outcome.messages += dict.fromkeys(notes)
    return written


@dataclass
class Exported:
    """What came of exporting to several files."""

    written: list[str]
    warnings: list[str]
    failures: list[str]


def export_workbook(
    path: Path, targets: Sequence[str], problem: str | None, answers: Mapping[str, int]
) -> Exported:
    """Write the results that a workbook holds to each target, whatever becomes of the others."""
    for target in targets:
        check_export(target, [path])
    reports, warnings = stored_reports(open_book([path]), problem, answers)
    written, failures = [], []
    for target in targets:
        try:
            warnings += write_reports(reports, target)
            written.append(target)
        except InputError as error:
            failures += error.messages
    return Exported(written, list(dict.fromkeys(warnings)), list(dict.fromkeys(failures)))


def failed_outcome(error: Exception) -> Outcome:
    """The result of a run that ended without a plan, for any reason."""
    refusal = error if isinstance(error, MeritbookError) else NoPlan(_bug_report(error))
    outcome = Outcome.refusal(refusal)
    outcome.tables = vars(refusal).get("tables", {})  # scenarios may have plans where the base has none
    outcome.review = review_of_error(refusal)
    return outcome


def _write(run: Run, target: str, notes: list[str]) -> bool:
    try:
        notes += write_output(run, target)
    except MeritbookError as error:
        notes += error.messages
    except Exception as error:
        notes.append(f'"{target}" was not written. {_bug_report(error)}')
    else:
        return True
    return False


def _rescue(run: Run, notes: list[str]) -> None:
    with suppress(OSError):
        folder = Path(tempfile.mkdtemp(prefix="meritbook-"))
        for name in ("results.xlsx", "results.json"):
            if _write(run, str(folder / name), []):
                notes.append(f'The results are kept in "{folder / name}" instead.')
                return


def _bug_report(error: Exception) -> str:
    where = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error} ({Path(where.filename).name}:{where.lineno})"
    return f"Meritbook failed; please report this, with the input. {cause}"
