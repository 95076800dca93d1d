"""Fixtures of the end-to-end tests. $PHSTUDY names the program (default: build/bin/phstudy)."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("PHSTUDY", ROOT / "build/bin/phstudy")).resolve()
SHARED = ROOT.parent / "shared"


def pytest_configure():
    """Give every process that a test starts the environment of on-loopback."""
    wrapper = PROGRAM.parent / "on-loopback"
    if not (wrapper.exists() and (PROGRAM.parents[1] / "loopback/libloopback.so").exists()):
        raise pytest.UsageError(f"build the targets phstudy and loopback in {PROGRAM.parents[1]} first")
    listing = os.fsdecode(subprocess.check_output([wrapper, "env", "-0"]))
    os.environ.update(entry.split("=", 1) for entry in listing.split("\0") if entry)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def stop(process):
    """End a process from `Program.start` and its ranks, which mpirun takes along when it is asked to end."""
    if process.poll() is None:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(10)
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Program:
    """Runs phstudy: alone, or under mpirun when `ranks` is given."""

    path = PROGRAM

    def command(self, *arguments, ranks=None):
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        return [*launcher, str(self.path), *map(str, arguments)]

    def start(self, *arguments, ranks=None, env=None, **options):
        """A Popen in a session of its own, with text pipes. `env` adds to the environment."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            self.command(*arguments, ranks=ranks),
            env={**os.environ, **(env or {})},
            start_new_session=True,
            errors="replace",
            **{**pipes, **options},
        )

    def __call__(self, *arguments, status=0, timeout=120, **options):
        """A CompletedProcess. The test fails on a time-out, or on another exit status unless `status` is None."""
        with self.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(timeout=timeout)
            except BaseException:
                stop(process)
                raise
        if status is not None:
            assert process.returncode == status, (
                f"{process.args} exited with {process.returncode}\n{out}\n{err}"
            )
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    stop = staticmethod(stop)


@pytest.fixture(scope="session")
def phstudy():
    return Program()


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The reference data beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def shared_tool(shared):
    """Runs a checker of ../shared/tools, requires it to pass and returns what it printed."""

    def run(name, *arguments):
        command = [sys.executable, "-B", shared / "tools" / name, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def need():
    """The path of an outside program; skips the test where it is not installed."""

    def find(name):
        search = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
        return shutil.which(name, path=search) or pytest.skip(f"{name} is not installed")

    return find
