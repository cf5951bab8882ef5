"""Independent tasks run side by side, on this machine's cores or on a Dask cluster."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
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
    steps: Sequence[int] | None = None,
) -> Iterator[tuple[int, Result]]:
    """Each task's index and `function(task, its own watch)`, as they finish.

    `function` is a module's function; tasks and results can be pickled. A task carries its time limit
    in seconds, since a `time.monotonic` deadline means nothing on another machine.

    A cancel of `watch` reaches the running tasks, and the rest start already cancelled, so every task
    answers. If one raises, the others are stopped and the error is raised here. A task that calls
    this runs its own tasks one by one, as the cores are already taken.

    `watch` counts tasks. With `steps`, how many each task has, it adds up the tasks' own `watch.done`.
    """
    sizes = [1] * len(tasks) if steps is None else steps
    counts, lock = [0] * len(tasks), threading.Lock()
    watch.done, watch.total = 0, sum(sizes)

    def count(index: int, done: int) -> None:
        with lock:
            counts[index] = max(counts[index], min(done, sizes[index]))
            watch.done = sum(counts)

    tell = count if steps else lambda index, done: None
    finished: Generator[tuple[int, Result]]
    if inside_task.get() or not tasks:
        finished = ((at, run_here(function, task, watch, partial(tell, at))) for at, task in enumerate(tasks))
    elif cluster:
        from meritbook.parallel.cluster import run_on_cluster

        finished = run_on_cluster(function, tasks, watch, tell, cluster)
    else:
        from meritbook.parallel.local import run_on_cores

        finished = run_on_cores(function, tasks, watch, tell)
    with closing(finished):
        for index, result in finished:
            count(index, sizes[index])
            yield index, result
