"""The measurements on long channels and many-port devices, in yardsticks.

A yardstick is the time of LAPACK's real Schur form, with vectors, of a random matrix of order 2,000.
"""

import functools
import time

import h5py
import numpy as np
import scipy.linalg
from harness import Bench, Run, error_text, peer_seconds, print_goals, print_table

TARGET = 1e-3
# The most states, yardsticks and megabytes at that target.
LIMITS: dict[str, tuple[int, float, float]] = {
    "channel_2ns": (760, 2, np.inf),
    "channel_5ns": (1750, 12, 1500),
    "backplane_thru": (1250, 10, np.inf),
    "package_64": (480, 3, 500),
    "package_128": (1050, 12, 1500),
    "planes_48": (650, 6, np.inf),
}


@functools.cache
def yardstick() -> float:
    matrix = np.random.default_rng(1).standard_normal((2000, 2000))
    start = time.perf_counter()
    scipy.linalg.schur(matrix)
    return time.perf_counter() - start


def large(bench: Bench) -> None:
    """Long channels and many ports on one core, at a target of 1e-3 and by default"""
    print(f"A yardstick is {yardstick():.2f} s.\n")
    rows, goals = [], []
    for name, path in bench.formula_devices(["channel_2ns"] if bench.small else LIMITS).items():
        order, sticks, megabytes = LIMITS[name]
        aimed, plain = bench.run(path, target_error=TARGET), bench.run(path)
        bench.stages.append((name, [aimed]))
        bench.forecasts += [(f"{name}, 1e-3", aimed), (name, plain)]
        with h5py.File(path) as file:
            is_scattering = file["devices"][name].attrs["parameter"] in ("S", b"S")
        peer = bench.peer("scikit-rf", path, name) if is_scattering else None
        time_taken, longer = aimed.wall_seconds / yardstick(), plain.wall_seconds / aimed.wall_seconds
        rows.append(
            (
                name,
                *cost_of(aimed),
                time_taken,
                *cost_of(plain),
                plain.first("status"),
                peer and peer_seconds(peer),
            )
        )
        within = aimed.first("order") <= order and time_taken <= sticks and max(aimed.megabytes) <= megabytes
        as_accurate = plain.first("rms_error") <= aimed.first("rms_error")
        goals += [
            (
                f"{name}: {order} states, {sticks} yardsticks",
                f"{aimed.first('order')}, {time_taken:.1f}",
                within and aimed.first("status") == "ok",
            ),
            (
                f"{name} by default: as accurate, in 3 times the time",
                f"{longer:.1f}",
                longer <= 3 and as_accurate,
            ),
        ]
    costs = ["order", "RMS error", "s", "peak MB"]
    print_table(
        ["device", *costs, "yardsticks", *(f"default: {cost}" for cost in costs), "status", "scikit-rf, s"],
        rows,
    )
    print_goals(*goals)


def cost_of(run: Run) -> tuple[object, ...]:
    return run.first("order"), error_text(run.first("rms_error")), run.wall_seconds, max(run.megabytes)


def clean(bench: Bench) -> None:
    """A clean 16-port, against scikit-rf and under relative weighting"""
    for name, path in bench.formula_devices(["package_16"]).items():
        plain, relative = bench.run(path), bench.run(path, weighting="relative", target_error=1e-2)
        uniform = bench.run(path, weighting="uniform", order=int(relative.first("order")))
        bench.forecasts += [(name, plain), (f"{name}, relative", relative)]
        peer = bench.peer("scikit-rf", path, name)
        runs = {"default": plain, "relative, to 1 %": relative, "uniform, at that order": uniform}
        print_table(
            ["settings", "order", "RMS error", "s", "peak MB"],
            [(key, *cost_of(run)) for key, run in runs.items()],
        )
        speed, cost = peer["seconds"] / plain.fit_seconds, relative.fit_seconds / uniform.fit_seconds
        print_goals(
            ("10 times as fast as scikit-rf", f"{speed:.0f}, against {peer['seconds']:.3g} s", speed >= 10),
            ("relative weighting in 3 times the time of uniform", f"{cost:.1f}", cost <= 3),
        )


def grids(bench: Bench) -> None:
    """One large device on grids of 1, 2 and 4 ranks, and in two separate programs"""
    rows, goals = [], []
    for name, path in bench.formula_devices(
        ["channel_2ns"] if bench.small else ["channel_5ns", "package_128"]
    ).items():
        one, two, four = runs = [
            bench.run(path, ranks=size, grid=size, target_error=TARGET) for size in (1, 2, 4)
        ]
        apart = 2 * one.wall_seconds / bench.two_programs(path, "--target-error", str(TARGET))
        bench.stages.append((f"{name}, 2 ranks", [two]))
        rows += [(name, len(run.megabytes), *cost_of(run)) for run in runs]
        speed, memory = one.wall_seconds / two.wall_seconds, max(four.megabytes) / max(one.megabytes)
        goals += [
            (
                f"{name}: 2 ranks reach 80 % of two programs' gain",
                f"{speed:.2f} of {apart:.2f}",
                speed >= 0.8 * apart,
            ),
            (f"{name}: each of 4 ranks needs 40 % of the memory", f"{100 * memory:.0f} %", memory <= 0.4),
        ]
    print_table(["device", "ranks", "order", "RMS error", "s", "peak MB of a rank"], rows)
    print_goals(*goals)


def cable(bench: Bench) -> None:
    """A cable of 12 ns to 40 GHz, on two ranks"""
    for path in bench.formula_devices(["channel_2ns" if bench.small else "cable_12ns"]).values():
        run = bench.run(path, ranks=2, grid=2, target_error=TARGET)
        print_table(["order", "RMS error", "s", "peak MB of a rank"], [cost_of(run)])
        print_goals(("reaches 1e-3", f"{run.first('rms_error'):.1e}", run.first("rms_error") <= TARGET))
