"""Independent tasks run side by side, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import TypeVar

from meritbook.parallel.task import inside_task, run_here
from meritbook.solver.control import Watch

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    function: Callable[[Task, Watch], Result],
    tasks: Sequence[Task],
    watch: Watch,
    cluster: str | None = None,
) -> Iterator[tuple[int, Result]]:
    """Each task's index and `function(task, its own watch)`, as they finish.

    `function` is a module's function; tasks and results can be pickled. A task carries its time limit
    in seconds, since a `time.monotonic` deadline means nothing on another machine.

    A cancel of `watch` reaches the running tasks, and the rest start already cancelled, so every task
    answers. If one raises, the others are stopped and the error is raised here. A task that calls
    this runs its own tasks one by one, as the cores are already taken.
    """
    watch.done, watch.total = 0, len(tasks)
    finished: Generator[tuple[int, Result]]
    if inside_task.get() or not tasks:
        finished = ((index, run_here(function, task, watch)) for index, task in enumerate(tasks))
    elif cluster:
        from meritbook.parallel.cluster import run_on_cluster

        finished = run_on_cluster(function, tasks, watch, cluster)
    else:
        from meritbook.parallel.local import run_on_cores

        finished = run_on_cores(function, tasks, watch)
    with closing(finished):
        for answer in finished:
            watch.done += 1
            yield answer
