#!/usr/bin/python3
"""Kills runs of a small study at seeded moments, and compares every results file with an undisturbed run's.

Run it as: build/bin/on-loopback scripts/soak.py --kills 1000
"""

import argparse
import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import h5py
import numpy as np

FAMILIES = """devices:
  - {family: random, parameters: {ports: 1, order: 4}, sweep: {samples: 30}, noise: 1.0e-3, draws: 16}
"""
STUDY = "inputs: [devices.h5]\nsave_every: 2 ms\n"
MOMENTS = ["start", "cases", "cases", "cases", "merge"]


def contents(results: Path) -> dict[str, object]:
    """Everything that a results file says of its cases, but for the time and work that they took."""
    found: dict[str, object] = {}

    def note(name: str, value: object) -> None:
        array = np.asarray(value)
        found[name] = array.tolist() if array.dtype.kind in "OUS" else array.tobytes()

    def visit(name: str, item: h5py.HLObject) -> None:
        if not name.startswith(("cases", "summary")) or name.startswith(
            ("summary/seconds", "summary/gigaflop")
        ):
            return
        for key, value in item.attrs.items():
            note(f"{name}:{key}", value)
        if isinstance(item, h5py.Dataset):
            note(name, item[()])

    with h5py.File(results) as file:
        file.visititems(visit)
    return found


def children(pid: int) -> list[int]:
    try:
        return sorted(
            int(n)
            for task in Path(f"/proc/{pid}/task").iterdir()
            for n in (task / "children").read_text().split()
        )
    except OSError:
        return []


class Soak:
    def __init__(self, program: Path, folder: Path, seed: int) -> None:
        self.program, self.folder, self.dice = program, folder, random.Random(seed)
        self.output, self.parts = folder / "out.h5", folder / "out.h5.parts"
        (folder / "families.yaml").write_text(FAMILIES)
        (folder / "study.yaml").write_text(STUDY)
        self.run_whole("generate", "families.yaml", "-o", "devices.h5")
        start = time.monotonic()
        self.run_whole("run", "study.yaml", "-o", "undisturbed.h5")
        # Kills fall within this time of their moment. It follows the machine's load, so that some runs finish.
        self.window = (time.monotonic() - start) / 3
        self.expected = contents(folder / "undisturbed.h5")
        self.checked = 0

    def run_whole(self, *arguments: str) -> None:
        subprocess.run(
            [self.program, *arguments], cwd=self.folder, check=True, capture_output=True, timeout=300
        )

    def await_moment(self, run: subprocess.Popen[str], ranks: int, moment: str, delay: float) -> None:
        if moment == "start":
            time.sleep(delay * (0.3 if ranks > 1 else self.window))
            return
        drafts = set(self.parts.glob("*-results.tmp"))
        any("to compute" in line for line in run.stderr or [])
        while moment == "merge" and run.poll() is None and set(self.parts.glob("*-results.tmp")) <= drafts:
            time.sleep(1e-3)
        time.sleep(delay * self.window)

    def kill_once(self, ranks: int) -> bool:
        """Starts a run and kills one of its ranks, or all. False if the run ended first."""
        moment, delay, victim = self.dice.choice(MOMENTS), self.dice.random(), self.dice.randrange(ranks + 1)
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, str(self.program), "run", "study.yaml", "-o", "out.h5"]
        # A killed mpirun leaves its files behind.
        with (
            tempfile.TemporaryDirectory(prefix="soak-") as scratch,
            subprocess.Popen(
                command,
                cwd=self.folder,
                text=True,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                env={**os.environ, "TMPDIR": scratch},
            ) as run,
        ):
            self.await_moment(run, ranks, moment, delay)
            alive = [] if run.poll() is not None else children(run.pid) if launcher else [run.pid]
            victims = alive[victim : victim + 1] or alive
            for pid in victims:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            try:
                errors = run.communicate(timeout=10 if victims and moment == "start" else 120)[1]
            except subprocess.TimeoutExpired:
                # Open MPI 4.1's mpirun can hang if a rank dies while MPI is starting.
                for pid in [*children(run.pid), run.pid]:
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
                if moment != "start":
                    raise
                return True
        killed = run.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL) or (
            bool(victims) and moment == "start" and run.returncode != 0
        )
        if run.returncode != 0 and not killed:
            sys.exit(f"a run on {ranks} ranks exited with {run.returncode}; see {self.folder}\n{errors}")
        self.window *= 1.1 if killed else 0.6
        return killed

    def check(self) -> None:
        """A results file must be right whenever there is one. Now and then it stays, for later merges to replace."""
        if not self.output.exists():
            return
        if contents(self.output) != self.expected:
            sys.exit(f"{self.output} differs from undisturbed.h5")
        self.checked += 1
        if self.dice.random() < 0.75:
            self.output.unlink()
            shutil.rmtree(self.parts, ignore_errors=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument(
        "--minutes", type=float, default=float("inf"), help="stop after this long, with fewer kills"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/bin/phstudy")
    arguments = parser.parse_args()
    if "libloopback" not in os.environ.get("LD_PRELOAD", ""):
        parser.error("run this under build/bin/on-loopback")
    # mpirun otherwise waits a second before it ends the ranks that outlive a dead one.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMPI_MCA_odls_base_sigkill_timeout="0")

    soak = Soak(arguments.program.resolve(), Path(tempfile.mkdtemp(prefix="soak-")), arguments.seed)
    kills: Counter[int] = Counter()
    deadline = time.monotonic() + 60 * arguments.minutes
    while kills.total() < arguments.kills and time.monotonic() < deadline:
        ranks = soak.dice.randint(1, 4)
        if soak.kill_once(ranks):
            kills[ranks] += 1
            if kills.total() % 25 == 0:
                print(f"{kills.total()} kills, {soak.checked} results files", file=sys.stderr, flush=True)
        soak.check()
    soak.run_whole("run", "study.yaml", "-o", "out.h5")
    soak.check()
    by_ranks = ", ".join(f"{count} on {ranks}" for ranks, count in sorted(kills.items()))
    print(
        f"{kills.total()} kills ({by_ranks} ranks); all {soak.checked} results files equal the undisturbed one"
    )
    shutil.rmtree(soak.folder)


if __name__ == "__main__":
    main()
