"""On a file system without flock, a lock still excludes, and still ends with its holder."""

import errno
import subprocess
import sys

import pytest

from runner.results import locks
from runner.results.store import Store

fcntl = pytest.importorskip("fcntl")

HOLDER = """
import errno, fcntl, pathlib, socket, sys
from runner.results import locks
def flock(*arguments):
    raise OSError(errno.ENOSYS, "no flock")
fcntl.flock, socket.gethostname, locks.LEASE_SECONDS = flock, lambda: "another-node", 0.5
lock = locks.file_lock(pathlib.Path(sys.argv[1]))
lock.acquire()
print("held", flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize(
    "number", [errno.ENOSYS, pytest.param(errno.ENOLCK, marks=pytest.mark.slow)]
)
def test_a_killed_holder_on_another_node_frees_the_lock(tmp_path, monkeypatch, number):
    def flock(*arguments):
        raise OSError(number, "no flock")

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 0.5)
    command = [sys.executable, "-c", HOLDER, tmp_path / ".locks" / "run"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().strip() == b"held"
        with Store(tmp_path).lock("run", waiting=holder.kill):
            assert holder.wait(10) < 0
    with Store(tmp_path).lock("run", waiting=pytest.fail):
        pass
