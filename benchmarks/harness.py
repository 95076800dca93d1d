"""Runs phstudy and its peers, and collects what a run cost."""

import json
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

Figures = dict[str, Any]
T = TypeVar("T")


@dataclass
class Run:
    wall_seconds: float
    """Of the whole command, start-up included."""
    megabytes: list[float]
    """The peak resident size of each rank."""
    summary: dict[str, np.ndarray]
    timing: dict[str, float]
    forecast: tuple[float, float] = (np.nan, np.nan)
    """The seconds and megabytes that `phstudy check` expected of the first case."""

    @property
    def fit_seconds(self) -> float:
        return float(self.summary["seconds"].sum())

    def first(self, column: str) -> Any:
        value = self.summary[column][0]
        return value.decode() if isinstance(value, bytes) else value


def fastest(measure: Callable[[], T], seconds: Callable[[T], float], tries: int) -> T:
    """The best of several tries. A long run varies little, so none starts after the first ten seconds."""
    start, results = time.perf_counter(), [measure()]
    while len(results) < tries and time.perf_counter() - start < 10:
        results.append(measure())
    return min(results, key=seconds)


@dataclass
class Bench:
    program: Path
    folder: Path
    device_file: Path
    peer_cap: int
    small: bool

    def __post_init__(self) -> None:
        self.stages: list[tuple[str, Sequence[Run]]] = []
        self.forecasts: list[tuple[str, Run]] = []
        self.tries = 1 if self.small else 3

    def generate(self, name: str, series: Figures) -> Path:
        """JSON is YAML, so it serves for family and study files."""
        families, devices = self.folder / f"{name}.yaml", self.folder / f"{name}.h5"
        families.write_text(json.dumps({"devices": [{"name": "device", **series}]}))
        subprocess.run(
            [self.program, "generate", families, "--output", devices], check=True, stdout=subprocess.DEVNULL
        )
        return devices

    def formula_devices(self, names: Iterable[str]) -> dict[str, Path]:
        """Device files of the reference data's large devices, or none where that is absent."""
        shared = self.device_file.parents[1]
        writer = shared / "tools/hard_devices.py"
        if not writer.exists():
            print(f"Skipped: there is no {writer}.\n")
            return {}
        paths = {name: self.folder / f"{name}.h5" for name in names}
        for name, path in paths.items():
            measured = shared / f"data/channels/{name}.s4p"
            importer: list[str | Path] = [self.program, "import", measured, "--output", path]
            if not path.exists():
                subprocess.run(
                    importer if measured.exists() else [sys.executable, "-B", writer, path, name],
                    check=True,
                    capture_output=True,
                )
        return paths

    def run(self, inputs: Path | Figures, ranks: int = 1, grid: int = 1, **fit: object) -> Run:
        study = {"name": "benchmark", "inputs": [inputs], "parallel": {"ranks_per_case": grid}, "fit": fit}
        (self.folder / "study.yaml").write_text(json.dumps(study, default=str))
        self.results.unlink(missing_ok=True)
        forecast = self._forecast() if ranks == 1 else Run.forecast
        run = fastest(lambda: self._run_once(ranks), lambda run: run.wall_seconds, self.tries)
        run.forecast = forecast
        return run

    def _forecast(self) -> tuple[float, float]:
        command = [str(self.program), "check", str(self.folder / "study.yaml"), "--output", str(self.results)]
        found = re.search(r"([\d.]+) (ms|s|min|h) +(\d+) MB", subprocess.check_output(command, text=True))
        if not found:
            raise RuntimeError("phstudy check gave no estimate")
        return float(found[1]) * {"ms": 1e-3, "s": 1, "min": 60, "h": 3600}[found[2]], float(found[3])

    @property
    def results(self) -> Path:
        return self.folder / "results.h5"

    def _run_once(self, ranks: int) -> Run:
        memory = self.folder / "memory.txt"
        memory.unlink(missing_ok=True)
        self.results.unlink(missing_ok=True)
        launcher = ["mpirun", "-n", str(ranks), "--bind-to", "none"] if ranks > 1 else []
        meter = ["time", "--quiet", "--append", "--output", str(memory), "--format", "%M"]
        arguments = ["run", str(self.folder / "study.yaml"), "--output", str(self.results)]
        start = time.perf_counter()
        done = subprocess.run(
            [*launcher, *meter, str(self.program), *arguments], capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(
                f"phstudy exited with {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
            )
        with h5py.File(self.results) as file:
            summary = {
                name: data[()] for name, data in file["summary"].items() if isinstance(data, h5py.Dataset)
            }
            timing = dict(file["timing"].attrs)
        return Run(seconds, [int(word) * 1024 / 1e6 for word in memory.read_text().split()], summary, timing)

    def two_programs(self, inputs: Path, *flags: str) -> float:
        """The seconds in which two programs that share nothing, not even MPI, each fit `inputs`."""

        def once() -> float:
            outputs = [self.folder / f"apart{k}.h5" for k in range(2)]
            start = time.perf_counter()
            commands = [
                [str(self.program), "fit", str(inputs), "--output", str(path), *flags] for path in outputs
            ]
            programs = [
                subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                for command in commands
            ]
            statuses = [program.wait() for program in programs]
            seconds = time.perf_counter() - start
            if any(statuses):
                raise RuntimeError(f"phstudy exited with {statuses}")
            for path in outputs:
                path.unlink()
            return seconds

        return fastest(once, float, self.tries)

    def peer(self, *arguments: object) -> Figures:
        """What peers.py reported. `stopped` says why it did not finish; `seconds` is then a lower bound."""
        return fastest(lambda: self._peer_once(arguments), lambda figures: figures["seconds"], self.tries)

    def _peer_once(self, arguments: Iterable[object]) -> Figures:
        def cap() -> None:
            resource.setrlimit(resource.RLIMIT_CPU, (self.peer_cap, self.peer_cap))

        command = [sys.executable, "-B", str(Path(__file__).with_name("peers.py")), *map(str, arguments)]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        figures: Figures = {}
        for line in done.stdout.splitlines():
            figures.update(json.loads(line) if line.startswith("{") else {})
        if "start_seconds" not in figures:
            raise RuntimeError(f"the peer did not start:\n{done.stderr}")
        if "seconds" not in figures:
            capped = used > self.peer_cap - 1
            figures["stopped"] = f"stopped at the cap of {self.peer_cap} s" if capped else "crashed"
            figures["seconds"] = used - figures["start_seconds"]
        return figures


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def cell(value: object) -> str:
        if not isinstance(value, float):
            return "–" if value is None else str(value)
        return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"

    for row in [titles, ["---"] * len(titles), *rows]:
        print("| " + " | ".join(map(cell, row)) + " |")
    print(flush=True)


def peer_seconds(figures: Figures) -> object:
    return (
        f"over {figures['seconds']:.3g} ({figures['stopped']})"
        if "stopped" in figures
        else figures["seconds"]
    )


def error_text(value: float | None) -> str | None:
    return None if value is None else f"{value:.2e}"


def print_goals(*goals: tuple[str, str, bool]) -> None:
    """Each is the goal, what was measured, and whether that meets it."""
    print_table(
        ["goal", "measured", "met"], [(goal, got, "yes" if met else "**no**") for goal, got, met in goals]
    )
