"""The Slurm of scripts/local-slurm.sh, and the logs of its jobs."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from studies import wait_until


class Slurm:
    """Called with a command, it runs that where Slurm can be reached and returns what it printed."""

    def __init__(self, folder, program):
        self.folder = folder
        self.environment = {**os.environ, "SLURM_CONF": f"{folder}/slurm.conf", "PHSTUDY": str(program)}
        self.prefix = []

    def outside(self, *command, cwd=None, **variables):
        environment = {**self.environment, **variables}
        done = subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True, timeout=90)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def __call__(self, *command, **options):
        return self.outside(*self.prefix, *command, **options)

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self("scontrol", "show", "job", job))[1]

    def outcome(self, job):
        """The job's last state and exit code."""
        wait_until(lambda: not self("squeue", "--noheader", "--jobs", job), seconds=120, nap=0.25)
        return self.field(job, "JobState"), self.field(job, "ExitCode")


@contextlib.contextmanager
def started_slurm(phstudy, root, need, how):
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        need(program)
    # The path of a socket must be short, and pytest's are not.
    folder = tempfile.mkdtemp(prefix="slurm-")
    cluster = Slurm(folder, phstudy.path)
    try:
        cluster.outside(root / "scripts/local-slurm.sh", how, folder)
        yield cluster
    finally:
        cluster.outside(root / "scripts/local-slurm.sh", "stop", folder)
        shutil.rmtree(folder, ignore_errors=True)


def log_text(folder):
    return "".join(path.read_text() for path in sorted(Path(folder).glob("phstudy-*.log")))


def wait_for_log(folder, text, times=1):
    wait_until(lambda: log_text(folder).count(text) >= times, nap=0.05)
