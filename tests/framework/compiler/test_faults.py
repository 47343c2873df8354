"""A kernel that crashes ends in a message. Each runs in a process of its own."""

import signal
import subprocess
import sys

import pytest

from tempra._compiler import faults

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

START = """
import os, resource, threading
import numpy as np
import tempra
from tempra import toolkit
from tempra._compiler import faults

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
values = np.arange(5)
read = lambda values, index: values[index]
"""
RECOVERS = """
def endless(n):
    if n < 0:
        return 0.0
    return np.sin(endless(n + 1)) + np.cos(endless(n + 2))

def attempt(function, *arguments):
    try:
        print(toolkit.compiled(function, *arguments)(*arguments))
    except tempra.PluginError as error:
        print(error)

attempt(read, values, 2**50)
attempt(endless, 0)
thread = threading.Thread(target=attempt, args=(read, values, -(2**50)))
thread.start()
thread.join()
try:
    far = tempra.kernel(lambda values, order: values[(order[0] + 1) * 2**50])
    tempra.optimize(tempra.permutation(3), far, data=values, iterations=10)
except tempra.PluginError as error:
    print(error)
attempt(read, values, 3)
"""


def run(script):
    return subprocess.run([sys.executable, "-c", START + script], capture_output=True, text=True)


@pytest.mark.skipif(not faults._CAN_RECOVER, reason="this system only gets the message")
def test_a_fault_in_a_kernel_is_an_error_and_the_process_goes_on():
    outcome = run(RECOVERS)
    *errors, value = outcome.stdout.splitlines()
    assert (outcome.returncode, value) == (0, "3")
    assert ["`tempra check`" in error for error in errors] == [True] * 4


@pytest.mark.parametrize(
    ("script", "number"),
    [
        (
            "faults._CAN_RECOVER = False\ntoolkit.compiled(read, values, 0)(values, 2**50)",
            "SIGSEGV",
        ),
        ("toolkit.compiled(read, values, 0)\nos.abort()", "SIGABRT"),  # as on a damaged heap
    ],
)
def test_a_crash_that_cannot_be_survived_points_to_the_check(script, number):
    outcome = run(script)
    assert outcome.returncode == -getattr(signal, number)
    assert outcome.stderr.count("`tempra check`") == 1
