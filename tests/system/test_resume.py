"""A study survives being stopped, killed, crashed, started twice and run out of disk."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from studies import computed, is_saved, models, rank_pids, summary, wait_for_plan, wait_until, write_study

# mpirun otherwise waits a second before it ends the ranks that outlive a dead one.
QUICK_END = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}
DEVICES = 60


@pytest.fixture(scope="module")
def reference(phstudy, tmp_path_factory):
    """A study, and the models and seconds of its uninterrupted run."""
    folder = tmp_path_factory.mktemp("reference")
    study = write_study(folder, DEVICES, "save_every: 5 ms")
    start = time.monotonic()
    phstudy("run", study)
    return study, models(folder / "out.h5"), time.monotonic() - start


@contextlib.contextmanager
def running(phstudy, *arguments, **options):
    with phstudy.start(*arguments, **options) as process:
        try:
            wait_for_plan(process)
            yield process
        finally:
            phstudy.stop(process)


def wait_for_merge(process, parts, leftovers):
    wait_until(lambda: process.poll() is not None or set(parts.glob("*-results.tmp")) - leftovers, nap=5e-4)


def is_running(pid):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def wait_for_end(process, killed_at_start):
    """The ranks must always end. mpirun 4.1 itself can deadlock in PMIx if one dies inside MPI_Init."""
    if killed_at_start:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=2)
            return
        wait_until(lambda: not any(map(is_running, rank_pids(process))))
        process.kill()
    process.communicate(timeout=60)


def test_fifty_seeded_kills_lose_nothing_and_change_nothing(phstudy, reference, tmp_path):
    study, expected, seconds = reference
    output, parts = tmp_path / "out.h5", tmp_path / "out.h5.parts"
    dice = random.Random(6)
    kills = merge_kills = studies = 0
    saved = set()
    while kills < 50 or merge_kills < 5:
        ranks = dice.choice([None, None, 2, 3])
        moment = dice.choice(["start", "cases", "cases", "cases", "merge"])
        delay, victim = dice.random(), dice.randrange(6)
        leftovers = set(parts.glob("*-results.tmp"))
        with phstudy.start("run", study, "-o", output, ranks=ranks, env=QUICK_END) as process:
            try:
                if moment == "start":
                    time.sleep(delay * (0.3 if ranks else 0.03))
                else:
                    wait_for_plan(process)
                    time.sleep(delay * (seconds / 4 if moment == "cases" else 0))
                if moment == "merge":
                    wait_for_merge(process, parts, leftovers)
                    time.sleep(delay * 0.02)
                if pids := rank_pids(process) if process.poll() is None else []:
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pids[victim % len(pids)], signal.SIGKILL)
                wait_for_end(process, killed_at_start=bool(ranks and pids) and moment == "start")
            finally:
                phstudy.stop(process)
        assert process.returncode in (0, -signal.SIGKILL, 128 + signal.SIGKILL) or moment == "start"
        kills += process.returncode != 0
        merge_kills += bool(set(parts.glob("*-results.tmp")) - leftovers)
        assert kills < 300

        if output.exists():
            assert models(output) == expected
            studies += 1
            # Every other time the results stay, and must be whole through the merges that follow.
            if studies % 2 == 0:
                output.unlink()
                shutil.rmtree(parts, ignore_errors=True)
                saved = set()
        elif (parts / "manifest").exists():
            now = set(summary(phstudy, output))
            assert saved <= now
            saved = now

    phstudy("run", study, "-o", output, ranks=2)
    assert models(output) == expected
    assert computed(output) <= DEVICES - len(saved)
    assert not parts.exists()


@pytest.mark.parametrize(("ranks", "number"), [(None, signal.SIGTERM), (2, signal.SIGUSR1)])
def test_a_signal_saves_and_exits_with_75(phstudy, tmp_path, ranks, number):
    study, output = write_study(tmp_path, 3, "save_every: 50 ms", endless=True), tmp_path / "out.h5"
    with running(phstudy, "run", study, ranks=ranks, env=QUICK_END) as process:
        wait_until(lambda: is_saved(phstudy, output, "d002@full"))
        assert " of 20003 cases are finished" in phstudy("summary", output).stdout
        phstudy("report", output, "--output", tmp_path / "partial.html")
        # One rank's signal stops them all.
        os.kill(rank_pids(process)[-1], number)
        assert process.wait(60) == 75
        assert "the same command resumes" in process.stderr.read()
    saved = summary(phstudy, output)
    assert all(row["status"] == "ok" for row in saved.values())
    assert "d002" in (tmp_path / "partial.html").read_text()
    with phstudy.start("run", study) as process:
        plan = wait_for_plan(process)
        phstudy.stop(process)
    assert f" {20003 - len(saved)} to compute" in plan


def test_a_stop_saves_what_was_not_due_to_be_saved(phstudy, tmp_path):
    study, output = (
        write_study(tmp_path, 100, "save_every: 1 h\nfit: {seed: [1, 2, 3, 4, 5]}"),
        tmp_path / "out.h5",
    )
    with running(phstudy, "run", study) as process:
        wait_until(lambda: list(tmp_path.glob("out.h5.parts/*[0-9].tmp")))
        process.terminate()
        assert process.wait(60) == 75
    assert 0 < len(summary(phstudy, output)) < 500


@pytest.mark.parametrize(
    ("number", "runs", "cause"), [(signal.SIGSEGV, 2, "Segmentation fault"), (signal.SIGKILL, 5, "memory")]
)
def test_a_case_that_keeps_crashing_is_marked_failed(phstudy, tmp_path, number, runs, cause):
    study, output = write_study(tmp_path, 2, stuck=True), tmp_path / "out.h5"
    for run in range(runs):
        with running(
            phstudy, "run", study, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        ) as process:
            # After the first crash the other cases go first.
            wait_until(lambda: len(summary(phstudy, output)) == (2 if run else 0))  # noqa: B023
            time.sleep(0.1)
            process.send_signal(number)
            assert process.wait(60) == -number
    phstudy("run", study, status=1)
    rows = summary(phstudy, output)
    assert [row["status"] == "failed" for row in rows.values()] == [False, False, True]
    assert cause in rows["extra@long"]["message"]
    with phstudy.start("run", study, "--retry-failed") as process:
        plan = wait_for_plan(process)
        process.kill()
    assert " 1 to compute" in plan


def test_cases_that_are_killed_together_are_not_blamed_together(phstudy, tmp_path):
    """As under srun, which may answer one rank's death by killing the rest."""
    study, parts = write_study(tmp_path, 0, stuck=True), tmp_path / "out.h5.parts"
    slow = "method: exact, svd: full, interpolation: block, seed: [1, 2]"
    study.write_text(
        f"inputs: [devices.h5]\noutput: out.h5\nfit: {{{slow}}}\nparallel: {{ranks_per_case: 1}}"
    )

    def kill_all_during(cases):
        earlier = set(parts.glob("*.marker"))
        with running(phstudy, "run", study, ranks=2, env=QUICK_END) as process:
            wait_until(
                lambda: sum(any(m.read_bytes()) for m in set(parts.glob("*.marker")) - earlier) == cases
            )
            pids = rank_pids(process)
            for number in (signal.SIGSTOP, signal.SIGKILL):
                for pid in pids:
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pid, number)
            process.wait(60)

    for cases in (2, 2, 1, 1, 1):
        kill_all_during(cases)
    # The one that was killed alone fails, and the other gets its turn.
    with running(phstudy, "run", study, ranks=2, env=QUICK_END):
        wait_until(lambda: summary(phstudy, parts))
        wait_until(lambda: sum(any(marker.read_bytes()) for marker in parts.glob("*.marker")) == 8)
        assert ["memory" in row["message"] for row in summary(phstudy, parts).values()] == [True]


def test_an_exception_on_one_rank_of_a_grid_ends_the_others(phstudy, tmp_path):
    program = phstudy.path.parent / "test_study"
    if not program.exists():
        pytest.skip("test_study is not built")
    command = ["mpirun", "-n", "3", program, "--gtest_filter=*AnExceptionOnOneRank*"]
    environment = {**os.environ, **QUICK_END, "PHSTUDY_TEST_STRAND": "1", "TMPDIR": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode == 75, done.stdout + done.stderr
    (parts,) = tmp_path.glob("*/out.h5.parts")
    assert "out of memory" in summary(phstudy, parts)["r102@full"]["message"]


def test_a_second_run_is_refused_and_a_killed_one_leaves_no_lock(phstudy, tmp_path):
    study = write_study(tmp_path, 2, endless=True)
    with running(phstudy, "run", study) as first:
        first.send_signal(signal.SIGSTOP)
        assert "another run is writing it" in phstudy("run", study, status=2).stderr
        first.kill()
    phstudy("run", write_study(tmp_path, 2))


def test_a_run_on_another_node_that_no_lock_excludes_leaves_this_one_s_files(phstudy, need, tmp_path):
    other_node = [
        need("unshare"),
        "--uts",
        "sh",
        "-c",
        'echo other >/proc/sys/kernel/hostname && exec "$@"',
        "sh",
    ]
    if subprocess.run([*other_node, "true"], capture_output=True, timeout=60).returncode != 0:
        pytest.skip("this user may not make namespaces")
    study = write_study(tmp_path, 2, "save_every: 1 h", endless=True)
    (tmp_path / "short.yaml").write_text(
        "name: study\ninputs: [{files: devices.h5, devices: d000}]\noutput: out.h5"
    )
    with running(phstudy, "run", study) as first:
        wait_until(lambda: [path for path in tmp_path.glob("out.h5.parts/*[0-9].tmp") if path.stat().st_size])
        (tmp_path / "out.h5.parts/lock").unlink()
        command = [*other_node, *phstudy.command("run", tmp_path / "short.yaml")]
        second = subprocess.run(command, capture_output=True, text=True, timeout=120)
        first.terminate()
        assert first.wait(60) == 75
        assert "stopped by a signal" in first.stderr.read()
    assert list(tmp_path.glob("out.h5.parts/*.part"))
    assert second.returncode == 0 and "another run was writing" in second.stderr


def test_runs_started_together_give_one_whole_result(phstudy, reference, tmp_path):
    study, expected, _ = reference
    flags = [[], [], ["--shard", "0/2"]]
    for process in [phstudy.start("run", study, "-q", "-o", tmp_path / "out.h5", *more) for more in flags]:
        with process:
            _, errors = process.communicate(timeout=120)
        assert process.returncode == 0 or "another run" in errors, errors
    phstudy("run", study, "-o", tmp_path / "out.h5")
    assert models(tmp_path / "out.h5") == expected


def test_a_full_disk_keeps_finished_work(phstudy, reference, tmp_path):
    _, expected, _ = reference
    study, output = write_study(tmp_path, DEVICES, "save_every: 1 h"), tmp_path / "out.h5"

    def run_with_room(size):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        assert "File too large" in phstudy("run", study, status=75, preexec_fn=limit).stderr

    run_with_room(100_000)
    assert 0 < len(summary(phstudy, output)) < DEVICES
    phstudy("run", study, "--shard", "0/1")
    run_with_room(100_000)
    assert not output.exists()
    phstudy("run", study)
    assert computed(output) == 0
    run_with_room(100_000)
    assert models(output) == expected
