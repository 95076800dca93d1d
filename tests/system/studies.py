"""Small devices and study files for the tests of the runner, and ways to look at a run from outside."""

import csv
import io
import time
from pathlib import Path

import h5py
import numpy as np


def add_device(file, name, seed=0, samples=40, resonances=2, noise=1e-3, ports=1):
    """The impedance of a resistor and a chain of lossy resonators, from 1 MHz to 1 GHz."""
    random = np.random.default_rng(seed)
    hertz = np.linspace(1e6, 1e9, samples)
    response = np.tile(20.0 * np.eye(ports, dtype=complex), (samples, 1, 1))
    for centre in random.uniform(1e8, 9e8, resonances):
        direction = random.normal(size=ports)
        peak = 40.0 / (1 + 3j * resonances * (hertz / centre - centre / hertz))
        response += peak[:, None, None] * np.outer(direction, direction)
    response += 20 * noise * (random.normal(size=response.shape) + 1j * random.normal(size=response.shape))
    group = file.create_group(f"devices/{name}")
    group.attrs["parameter"] = "Z"
    group["frequency"] = hertz
    group["frequency"].attrs["unit"] = "Hz"
    group["response"] = response
    return group


def write_study(folder, devices, keys="", endless=False, stuck=False):
    """study.yaml and devices.h5 in `folder`.

    `endless` adds a minute's worth of small cases, which come last. `stuck` adds one case that comes first and
    spends as long in a single SVD.
    """
    with h5py.File(folder / "devices.h5", "w") as file:
        file.create_group("devices")
        for number in range(devices):
            add_device(file, f"d{number:03}", number).create_group("parameters").attrs["lot"] = number % 3
        if endless:
            add_device(file, "extra", seed=1000)
        if stuck:
            add_device(file, "extra", samples=2500, ports=2)
    if endless or stuck:
        fit = f"seed: {list(range(20000))}" if endless else "method: exact, svd: full, interpolation: block"
        keys += f"\nbands: [{{name: full, devices: d*}}, {{name: long, devices: extra, fit: {{{fit}}}}}]"
    study = folder / "study.yaml"
    study.write_text(f"inputs: [devices.h5]\noutput: out.h5\n{keys}\n")
    return study


def summary(phstudy, results):
    """The rows of `phstudy summary --csv`, by case."""
    rows = csv.DictReader(io.StringIO(phstudy("summary", results, "--csv").stdout))
    return {row["case"]: row for row in rows}


def models(results):
    """Every case's status and the bytes of its matrices."""
    with h5py.File(results) as file:
        return {
            name: (case.attrs["status"], [case[key][()].tobytes() for key in "JRQGPSN" if key in case])
            for name, case in file["cases"].items()
        }


def computed(results):
    """How many cases the run that wrote `results` computed."""
    with h5py.File(results) as file:
        return int(file["timing"].attrs["cases_computed"])


def wait_until(condition, seconds=60, nap=0.005):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(nap)
    return value


def rank_pids(process):
    """The ranks of a run that `phstudy.start` started: mpirun's children, or the process itself."""
    if process.args[0] != "mpirun":
        return [process.pid]
    try:
        tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
        return sorted(int(pid) for task in tasks for pid in task.read_text().split())
    except OSError:
        return []


def is_saved(phstudy, results, case):
    return f"\n{case}," in phstudy("summary", results, "--csv").stdout


def wait_for_plan(process):
    """Reads a run's log up to the line that it prints before its first case."""
    for line in process.stderr:
        if "to compute" in line:
            return line
    raise AssertionError("the run ended before it had a plan")
