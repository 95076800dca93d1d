"""What slurm/job.sh makes of launchers that mislead it or hang, with stand-ins for Slurm's commands."""

import os
import signal
import subprocess

import pytest
from studies import wait_until, write_study

SKIP_OPTIONS = 'echo "$*" >srun.log; while [[ $1 == -* ]]; do shift; done'


@pytest.fixture
def start_shard(phstudy, root, tmp_path):
    """Starts shard.sbatch in `tmp_path`, with the given lines of bash for srun."""

    jobs = []

    def start(srun, **variables):
        commands = {"srun": f"{SKIP_OPTIONS}\n{srun}", "squeue": "echo RUNNING", "scontrol": 'touch "$1"'}
        for name, lines in commands.items():
            (tmp_path / name).write_text(f"#!/bin/bash\n{lines}\n")
            (tmp_path / name).chmod(0o755)
        job = {"JOB_ID": "5", "ARRAY_TASK_ID": "0", "ARRAY_TASK_MIN": "0", "ARRAY_TASK_COUNT": "1"}
        environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("SLURM_")},
            **{f"SLURM_{name}": value for name, value in job.items()},
            "SLURM_TASKS_PER_NODE": "2(x3),1",
            "PATH": f"{tmp_path}:{os.environ['PATH']}",
            "PHSTUDY": str(phstudy.path),
            "PHSTUDY_SLURM": str(root / "slurm"),
            **variables,
        }
        command = ["bash", root / "slurm/shard.sbatch", "study.yaml"]
        jobs.append(subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True))
        return jobs[-1]

    yield start
    for job in jobs:
        phstudy.stop(job)


def test_a_killed_rank_is_not_taken_for_a_failed_case(start_shard, tmp_path):
    write_study(tmp_path, 1, endless=True)
    srun = '"$@" & until [[ -e out.h5.parts/manifest ]]; do sleep 0.02; done; kill -KILL $!; exit 1'
    assert start_shard(srun).wait(60) == 75
    assert (tmp_path / "requeue").exists()


def test_a_stored_study_is_finished_whatever_the_launcher_says(start_shard, tmp_path):
    write_study(tmp_path, 1)
    assert start_shard('"$@"; exit 137').wait(60) == 0
    assert not (tmp_path / "requeue").exists()
    assert "--ntasks=7" in (tmp_path / "srun.log").read_text()
    assert not list(tmp_path.glob(".phstudy*"))


def test_a_launcher_that_starts_nothing_fails_the_job_at_once(start_shard, tmp_path):
    assert start_shard("exit 1").wait(60) == 2
    assert not (tmp_path / "requeue").exists()


def test_ranks_that_cannot_stop_are_killed_and_the_job_is_requeued(start_shard, tmp_path):
    job = start_shard("trap '' USR1; touch deaf; exec sleep 100", PHSTUDY_SECONDS_TO_STOP="1")
    wait_until((tmp_path / "deaf").exists)
    job.send_signal(signal.SIGUSR1)
    assert job.wait(60) == 75
    assert (tmp_path / "requeue").exists()
