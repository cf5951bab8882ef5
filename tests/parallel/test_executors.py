import os
import select
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import pytest

from meritbook.errors import InputError, NoPlan
from meritbook.parallel import cluster, local, run_tasks
from meritbook.solver.control import Watch
from tests.parallel import chores
from tests.reading import small_case
from tests.support import ROOT, command_json

SQUARES = {number: number * number for number in range(6)}


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(local, "core_count", lambda: 2)


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def dask_cluster(folder, workers):
    """A real scheduler, with each worker in its own process, all on loopback."""
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, protocol="tcp://", **options) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard", "--no-nanny"]
        command += ["--nthreads=1", f"--local-directory={folder}"]
        env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "pysrc")])}
        started = [subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL) for _ in range(workers)]
        try:
            chores.wait_until(lambda: len(scheduler.scheduler.workers) == workers)
            yield scheduler.scheduler_address
        finally:
            for process in started:
                process.kill()
                process.wait()


@pytest.fixture(scope="module")
def dask_address(tmp_path_factory):
    """Three workers: one test kills one, and the others need two."""
    with dask_cluster(tmp_path_factory.mktemp("dask"), 3) as address:
        yield address


@pytest.fixture(params=["cores", "dask"])
def where(request):
    return request.getfixturevalue("dask_address") if request.param == "dask" else None


def test_every_task_answers_with_its_index(where):
    watch = Watch()
    assert dict(run_tasks(chores.square, range(6), watch, where)) == SQUARES
    assert (watch.done, watch.total) == (6, 6)


def test_a_cancel_reaches_running_and_waiting_tasks(where, tmp_path):
    watch = Watch()

    def cancel_once_running():
        chores.wait_until(lambda: len(list(tmp_path.iterdir())) >= 2)
        watch.cancel()

    threading.Thread(target=cancel_once_running).start()
    results = dict(run_tasks(chores.until_cancelled, [tmp_path] * 5, watch, where))
    assert results == dict.fromkeys(range(5), "best so far")


def test_tasks_run_side_by_side_and_keep_their_own_tasks_in_their_process(where, tmp_path):
    results = [result for _, result in run_tasks(chores.nested, [tmp_path] * 2, Watch(), where)]
    assert results[0][0] != results[1][0]
    assert all(inner == [outer] * 3 for outer, inner in results)


def test_an_error_keeps_its_cell_and_stops_the_rest(where, tmp_path):
    with pytest.raises(InputError) as raised:
        list(run_tasks(chores.refuse_apart, [(tmp_path, os.getpid())] * 2, Watch(), where))
    assert raised.value.messages == ["Units!C2: Too big."]


def test_a_worker_that_dies_midway_loses_nothing(where, tmp_path):
    tasks = [(tmp_path, os.getpid(), number) for number in range(6)]
    assert dict(run_tasks(chores.die_once, tasks, Watch(), where)) == SQUARES
    assert (tmp_path / "grave").exists()


def test_a_script_with_no_main_guard_and_no_console_runs_once(tmp_path):
    script, meeting = tmp_path / "script.py", tmp_path / "meeting"
    meeting.mkdir()
    script.write_text(f"""
import pathlib, sys
sys.path.insert(0, {str(ROOT)!r})
sys.stdin = sys.stdout = sys.stderr = None
from meritbook.parallel import local, run_tasks
from meritbook.solver.control import Watch
from tests.parallel import chores
local.core_count = lambda: 2
with open("log", "a") as log:
    log.write("ran ")
    log.flush()
    log.write(str(len({{pid for _, pid in run_tasks(chores.meet, [pathlib.Path("meeting")] * 2, Watch())}})))
""")
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=120)
    assert (tmp_path / "log").read_text() == "ran 2"


def test_tasks_still_run_if_no_worker_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert dict(run_tasks(chores.square, range(6), Watch())) == SQUARES


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match='"cluster" extra'):
        list(run_tasks(chores.square, [1], Watch(), free_address()))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f'No Dask scheduler answers at "{address}"'):
            list(run_tasks(chores.square, [1], Watch(), address))


def test_a_cluster_without_workers_says_how_to_start_one(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_S", 1.5)
    with dask_cluster(tmp_path, 0) as address, pytest.raises(InputError, match="dask worker tcp"):
        list(run_tasks(chores.square, [1], Watch(), address))


def test_a_worker_with_another_version_is_refused(monkeypatch, dask_address):
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(InputError, match="Install Meritbook 99 there"):
        list(run_tasks(chores.square, [1], Watch(), dask_address))


def test_the_steps_of_running_tasks_are_added_up(where, tmp_path):
    watch = Watch()

    def cancel_half_way():
        chores.wait_until(lambda: watch.done == 10)
        watch.cancel()

    threading.Thread(target=cancel_half_way).start()
    assert len(list(run_tasks(chores.half_way, [tmp_path] * 2, watch, where, steps=[10, 11]))) == 2
    assert (watch.done, watch.total) == (21, 21)


def test_scenarios_on_a_cluster_give_the_same_result_as_here(dask_address, tmp_path, capsys):
    rows = "Scenario,Table,Row,Column,Set to,Multiply by\nLow,Load,,Load,,0.5\nBoom,Load,,Load,,9"
    case = small_case(tmp_path / "case", Scenarios=rows)
    code, result = command_json(capsys, "schedule", case, "--cluster", dask_address)
    assert [row["objective"] for row in result["tables"]["scenarios"]] == [4900, 1750, None]
    assert (code, result) == command_json(capsys, "schedule", case)


def raised_within(seconds, work):
    """What `work` raises. A hang fails the test, and does not hold up the rest."""
    errors = []

    def guarded():
        try:
            work()
        except Exception as error:
            errors.append(error)

    threading.Thread(target=guarded, daemon=True).start()
    chores.wait_until(lambda: errors, seconds)
    return errors[0]


def test_a_port_that_accepts_and_stays_silent_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    monkeypatch.setattr(cluster, "GRACE_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        error = raised_within(20, lambda: list(run_tasks(chores.square, [1], Watch(), address)))
    assert isinstance(error, InputError)
    assert f'No Dask scheduler answers at "{address}"' in str(error)


@contextmanager
def relay_to(address, muted):
    """A loopback address that leads to `address`, and passes nothing on while `muted()`."""
    target, peers, over = ("127.0.0.1", int(address.rpartition(":")[2])), {}, threading.Event()

    def serve():
        while not over.is_set():
            for ready in select.select([server, *peers], [], [], 0.05)[0]:
                if ready is server:
                    near, far = server.accept()[0], socket.create_connection(target)
                    peers.update({near: far, far: near})
                    continue
                with suppress(OSError):
                    if not (data := ready.recv(1 << 16)):
                        peers.pop(ready).shutdown(socket.SHUT_WR)
                    elif not muted():
                        peers[ready].sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield f"tcp://127.0.0.1:{server.getsockname()[1]}"
        finally:
            over.set()
            thread.join()
            for each in {*peers, *peers.values()}:
                each.close()


def test_a_scheduler_that_falls_silent_midway_ends_the_run(monkeypatch, dask_address, tmp_path):
    with relay_to(dask_address, muted=(tmp_path / "started").exists) as address:

        def run_until_silent():
            list(run_tasks(chores.note_the_cancel, [tmp_path], Watch(), address))

        def lose_patience():
            chores.wait_until((tmp_path / "started").exists)
            monkeypatch.setattr(cluster, "SILENCE_S", 0.5)

        threading.Thread(target=lose_patience).start()
        error = raised_within(25, run_until_silent)
    assert isinstance(error, NoPlan)
    assert "lost its scheduler" in str(error)


def test_workers_stop_when_the_run_that_sent_their_tasks_is_killed(dask_address, tmp_path):
    script = "import sys; from tests.parallel import chores; chores.submit_and_wait(*sys.argv[1:])"
    run = subprocess.Popen([sys.executable, "-c", script, tmp_path, dask_address], cwd=ROOT)
    try:
        chores.wait_until((tmp_path / "started").exists)
    finally:
        run.kill()
        run.wait()
    chores.wait_until((tmp_path / "cancelled").exists, seconds=15)
