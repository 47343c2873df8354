"""Real processes: workers, signals, and a Dask cluster on loopback."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import tempra
from tuning.helpers import TOY, read_csv, stored_runs, wait_until, without_times

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

SCRIPT = """
import sys, tempra, tempra_tuning

class Numbers(tempra.Instance):
    size: int = 8

def disorder(data, order):
    return sum(abs(position - item) for position, item in enumerate(order))

if __name__ == "__main__":
    problem = tempra.Problem("sorting", Numbers, tempra.permutation(8), disorder)
    tempra_tuning.compare(
        problems=problem, algorithms="sa", iterations=2000, seeds=3, jobs=2, out=sys.argv[1]
    )
"""


class Held:
    """An instance on which `slow` makes some runs, then waits in the next until released."""

    def __init__(self, folder, runs):
        self.log, self.instance = folder / "starts.log", folder / "held.json"
        self.log.touch()
        self.instance.write_text(json.dumps({"log": str(self.log)}))
        self.hold_after(runs)

    def hold_after(self, runs):
        self.log.with_suffix(".hold").write_text(str(runs))

    def release(self):
        self.log.with_suffix(".hold").unlink()

    def starts(self):
        return [line.split() for line in self.log.read_text().splitlines()]


@contextlib.contextmanager
def started(*arguments):
    command = [sys.executable, *map(str, arguments)]
    # A suite that runs in the background would hand down an ignored SIGINT.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    signal.signal(signal.SIGINT, handler)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def is_gone(pid):
    psutil = pytest.importorskip("psutil")
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("jobs", "stop"), [(1, signal.SIGINT), (2, signal.SIGINT), (2, signal.SIGKILL)]
)
def test_a_stopped_comparison_carries_on(cli, tmp_path, no_pages, jobs, stop):
    held, out = Held(tmp_path, runs=4), tmp_path / "out"
    command = ["compare", "-p", f"low={held.instance}", "-a", "slow", "--seeds", 9, "--time", 500]
    command += ["--plugin", TOY, "--out", out]
    with started("-m", "tempra", *command, "--jobs", jobs) as process:
        wait_until(lambda: 4 < len(held.starts()) == len(stored_runs(out)) + jobs)
        second = cli(*command)
        assert (second.status, "in use by another process" in second.err) == (2, True)
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        errors = process.communicate(timeout=120)[1]
        if stop == signal.SIGINT:
            # On a slow machine, the first runs last long enough for a forecast.
            said = [line for line in errors.splitlines() if not line.startswith("This will take")]
            assert (process.returncode, len(said)) == (130, 1), errors
        wait_until(lambda: all(is_gone(pid) for pid, *_ in held.starts()))
    finished, begun = stored_runs(out), len(held.starts())
    held.release()
    assert cli(*command).status == 0
    assert stored_runs(out)[: len(finished)] == finished != []
    assert len(held.starts()) - begun == 9 - len(finished)
    assert [run["objective"] < 110 for run in stored_runs(out)] == [True] * 9


def test_ctrl_c_while_the_workers_start_prints_no_traceback(tmp_path):
    psutil = pytest.importorskip("psutil")
    held = Held(tmp_path, runs=0)
    command = ["compare", "-p", f"low={held.instance}", "-a", "slow", "--iterations", 1]
    command += ["--plugin", TOY, "--jobs", 2, "--out", tmp_path / "out"]
    with started("-m", "tempra", *command) as process:
        # Two resource trackers and two workers.
        wait_until(lambda: len(psutil.Process(process.pid).children()) >= 4)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 130


def test_a_killed_tuning_ends_as_an_unbroken_one_at_other_jobs(cli, tmp_path, no_pages):
    held = Held(tmp_path, runs=25)
    command = ["tune", "low", held.instance, "-a", "slow", "--trials", 13, "--seeds", 8]
    command += ["--iterations", 1, "--plugin", TOY, "--json", "--out"]
    with started("-m", "tempra", *command, tmp_path / "broken") as process:
        wait_until(lambda: len(held.starts()) == 26)
        process.kill()
    assert "Unfinished" in cli("report", tmp_path / "broken").out
    held.release()
    resumed = cli(*command, tmp_path / "broken").json
    assert len(held.starts()) == len(stored_runs(tmp_path / "broken")) + 1
    unbroken = cli(*command, tmp_path / "unbroken", "--jobs", 2).json
    for summary in (resumed, unbroken):
        del summary["command"], summary["test"]["default_seconds"], summary["test"]["tuned_seconds"]
    assert resumed == unbroken


def test_only_the_run_that_kills_its_worker_fails(compare):
    algorithms = ["offset:noise=1", "crash"]
    rows = compare(algorithms=algorithms, count=1, seeds=4, jobs=2).rows
    failed = [(row["algorithm"], row["seed"] % 4) for row in rows if row["status"] == "failed"]
    assert (len(rows), failed) == (8, [("crash", 0)])


def test_a_problem_defined_in_main_reaches_the_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    subprocess.run([sys.executable, tmp_path / "script.py", tmp_path / "out"], check=True)
    assert [row["objective"] for row in read_csv(tmp_path / "out" / "results.csv")] == ["0"] * 3


def test_a_cluster_that_loses_a_worker_gives_the_results_of_one_process(compare, tmp_path):
    distributed = pytest.importorskip("distributed")
    held = Held(tmp_path, runs=4)
    options = {"problems": f"low={held.instance}", "algorithms": "slow", "seeds": 10}
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with contextlib.ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=0, protocol="tcp", scheduler_kwargs=scheduler, **loopback
        )
        address = stack.enter_context(cluster).scheduler_address
        worker = ["-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        worker += ["--nthreads", 1, "--no-nanny", "--no-dashboard"]
        worker += ["--dashboard-address", "127.0.0.1:0", "--local-directory", tmp_path]
        workers = [stack.enter_context(started(*worker)) for _ in range(2)]
        wait_until(lambda: len(cluster.scheduler.workers) == 2)

        def kill_one_midway():
            try:
                wait_until(lambda: len({pid for pid, *_ in held.starts()[4:]}) == 2)
                workers[0].kill()
            finally:
                held.release()

        with ThreadPoolExecutor() as threads:
            killer = threads.submit(kill_one_midway)
            remote = compare(cluster=address, **options)
            killer.result()
        assert {int(pid) for pid, *_ in held.starts()} == {worker.pid for worker in workers}
        assert len(held.starts()) > 10 == len(stored_runs(remote.out))

        # A run that nobody waits for any more stops, and its worker lives on.
        begun = len(held.starts())
        held.hold_after(0)
        command = ["compare", "-p", options["problems"], "-a", "slow", "--time", 500]
        command += ["--plugin", TOY, "--cluster", address, "--out", tmp_path / "left"]
        with started("-m", "tempra", *command) as process:
            wait_until(lambda: len(held.starts()) > begun)
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
        wait_until(held.log.with_suffix(".stopped").exists)
        held.release()
        assert len(compare(cluster=address, out=tmp_path / "after", **options).rows) == 10

    local = compare(out=tmp_path / "local", **options)
    assert without_times(remote.rows) == without_times(local.rows)


def test_a_bad_cluster_address_is_named(compare):
    pytest.importorskip("distributed")
    with pytest.raises(tempra.InputError, match="No Dask scheduler answers at nonsense://"):
        compare(algorithms="offset", cluster="nonsense://127.0.0.1:1")
