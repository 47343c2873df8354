"""Real processes that meet a full disk, a kill, a rival, a closed pipe or a narrow terminal."""

import json
import os
import re
import signal
import struct
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")

SOLVE = [sys.executable, "-m", "tempra", "solve", "resource-release"]

KILLED_AT_THE_FLUSH = """
import os, signal, sys
from tempra import toolkit
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
toolkit.replace_file(sys.argv[1], "new")
"""
COMPILE_TOGETHER = """
import sys, numba
from tempra import toolkit
print(flush=True)
sys.stdin.read()
print(toolkit.compiled(lambda x: 3 * x, 1)(14))
"""


def test_a_write_that_runs_out_of_room_keeps_the_old_file_and_shows_the_result(tmp_path):
    import resource

    (out := tmp_path / "out.json").write_text("old")
    done = subprocess.run(
        [*SOLVE, "--out", out],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (done.returncode, out.read_text(), list(tmp_path.iterdir())) == (2, "old", [out])
    assert "out.json: cannot write it" in done.stderr
    assert "objective" in done.stdout


def test_a_kill_during_a_write_keeps_the_old_file(tmp_path):
    (out := tmp_path / "out.json").write_text("old")
    status = subprocess.call([sys.executable, "-c", KILLED_AT_THE_FLUSH, out])
    assert (status, out.read_text()) == (-signal.SIGKILL, "old")


def test_two_processes_fill_the_compile_cache_at_once(tmp_path):
    def start():
        return subprocess.Popen(
            [sys.executable, "-c", COMPILE_TOGETHER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"TEMPRA_CACHE_DIR": str(tmp_path)},
        )

    with start() as first, start() as second:
        for process in (first, second):
            process.stdout.readline()
        for process in (first, second):
            process.stdin.close()
        assert [int(process.stdout.read()) for process in (first, second)] == [42, 42]
    (stored,) = tmp_path.iterdir()
    written = stored.stat().st_mtime_ns
    assert int(start().communicate()[0]) == 42
    assert stored.stat().st_mtime_ns == written


def test_a_closed_pipe_loses_no_file_and_gives_no_traceback(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*SOLVE, "--out", tmp_path / "out.json", "--plot", tmp_path / "out.svg"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""
    assert json.loads((tmp_path / "out.json").read_text())["status"] == "optimal"
    assert (tmp_path / "out.svg").exists()


ORPHANED = """
import os, time
from tempra._base import workers
pool = workers.worker_pool(1)
pool.submit(exec, "import os; os.getppid = lambda parent=os.getppid(): parent").result()
print(flush=True)
time.sleep(60)
"""


def test_a_worker_ends_with_its_parent_where_the_parents_id_lives_on():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", ORPHANED], **pipes) as parent:
        assert parent.stdout.readline() == b"\n"
        parent.kill()
        parent.communicate(timeout=30)  # the worker holds the pipe open for as long as it lives


def test_a_narrow_terminal_without_colour():
    import fcntl
    import termios

    ours, theirs = os.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 40, 0, 0))
    environment = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "FORCE_COLOR")}
    command = [*SOLVE, "-a", "sa", "--time", "0.2", "--no-compile", "--json"]
    with subprocess.Popen(
        command,
        stdin=theirs,
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=environment | {"NO_COLOR": "1", "TERM": "xterm-256color"},
    ) as process:
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            pass  # how Linux says that the other end has closed
        assert json.load(process.stdout)["solution"]
    os.close(ours)
    assert not re.search(rb"\x1b\[[\d;]*(3\d|9\d)(;\d+)*m", shown)
    lines = re.split(r"[\r\n]", re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode()))
    assert 0 < max(map(len, lines)) <= 40
