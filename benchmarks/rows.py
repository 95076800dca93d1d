"""The measurements. Each prints its figures and whether they meet its goal."""

import subprocess
import time

import h5py
import numpy as np
from harness import Bench, Figures, error_text, peer_seconds, print_goals, print_table
from large_rows import cable, clean, grids, large

NOISE = 1e-3


def random_series(ports: int, order: int, samples: int, draws: int = 1) -> Figures:
    knobs = {"ports": ports, "order": order}
    return {
        "family": "random",
        "parameters": knobs,
        "sweep": {"samples": samples},
        "noise": NOISE,
        "draws": draws,
    }


def devices(bench: Bench) -> None:
    """Measured devices, against scikit-rf's auto_fit and passivity_enforce"""
    if not bench.device_file.exists():
        print(f"Skipped: there is no {bench.device_file}. Name a device file with --devices.\n")
        return
    with h5py.File(bench.device_file) as file:
        # No passive model fits the probe, whose transmission jumps in sign.
        names = [name for name in file["devices"] if name != "probe_sign_flips"]
        if bench.small:
            names = sorted(names, key=lambda name: file["devices"][name]["response"].size)[:2]
    ours = [bench.run({"files": bench.device_file, "devices": [name]}) for name in names]
    theirs = [bench.peer("scikit-rf", bench.device_file, name) for name in names]
    bench.stages.append(("measured devices", ours))
    bench.forecasts += zip(names, ours)
    ratios = [peer["seconds"] / run.fit_seconds for run, peer in zip(ours, theirs)]
    print_table(
        ["device", "order", "RMS error", "fit, s", "whole command, s", "scikit-rf: states", "RMS before enforcement",
         "RMS after", "passive by its test", "s", "ratio"],
        [
            (name, run.first("order"), error_text(run.first("rms_error")), run.fit_seconds, run.wall_seconds,
             peer.get("order"), error_text(peer.get("fit_error")), error_text(peer.get("error")),
             {True: "yes", False: "no"}.get(peer.get("passive", "")), peer_seconds(peer), ratio)
            for name, run, peer, ratio in zip(names, ours, theirs, ratios)
        ],
    )  # fmt: skip
    our_total, their_total = sum(run.fit_seconds for run in ours), sum(peer["seconds"] for peer in theirs)
    total = their_total / our_total
    print_goals(
        (
            "30 times as fast in total",
            f"{total:.1f} ({our_total:.2f} s against {their_total:.1f} s)",
            total >= 30,
        ),
        ("slower on none", f"least ratio {min(ratios):.2f} ({names[np.argmin(ratios)]})", min(ratios) >= 1),
    )


def ladder(bench: Bench) -> None:
    """The 200-state ladder by the exact method, against pyMOR's LoewnerReductor"""
    samples = 200 if bench.small else 4000
    data = bench.generate(
        "ladder", {"family": "paper_ladder", "sweep": {"samples": samples}, "feedthrough": "known"}
    )
    run = bench.run(data, method="exact")
    peer = bench.peer("pymor", data, "device", run.first("order"))
    bench.stages.append(("ladder, exact method", [run]))
    print_table(
        ["program", "samples", "order", "RMS error", "s"],
        [
            ("phstudy", samples, run.first("order"), error_text(run.first("rms_error")), run.fit_seconds),
            ("pyMOR", samples, peer.get("order"), error_text(peer.get("error")), peer_seconds(peer)),
        ],
    )
    speed, errors = peer["seconds"] / run.fit_seconds, run.first("rms_error") / peer.get("error", np.nan)
    print_goals(
        ("100 times as fast", f"{speed:.0f}", speed >= 100),
        (
            "at most twice its error",
            f"{errors:.2f}" if "error" in peer else "pyMOR gave no model",
            errors <= 2,
        ),
    )


def samples(bench: Bench) -> None:
    """Ten times the samples, on a noisy 4-port of order 40"""
    counts = [count // (30 if bench.small else 1) for count in (3000, 30_000, 10_000, 100_000)]
    runs = [bench.run(bench.generate("sweep", random_series(4, 40, count))) for count in counts]
    bench.stages.append((f"4-port, {counts[3]:,} samples", runs[3:]))
    print_table(
        ["samples", "order", "RMS error over noise", "s", "peak MB"],
        [
            (
                f"{count:,}",
                run.first("order"),
                run.first("rms_error") / NOISE,
                run.wall_seconds,
                max(run.megabytes),
            )
            for count, run in zip(counts, runs)
        ],
    )
    growth = {k: runs[k + 1].wall_seconds / runs[k].wall_seconds for k in (0, 2)}
    memory = max(runs[3].megabytes)
    print_goals(
        *(
            (f"{counts[k]:,} to {counts[k + 1]:,}: at most 12 times the time", f"{ratio:.1f}", ratio <= 12)
            for k, ratio in growth.items()
        ),
        (f"under 500 MB at {counts[3]:,} samples", f"{memory:.0f} MB", memory < 500),
    )


def ranks(bench: Bench) -> None:
    """Small noisy cases on one rank and on two"""
    # The cost of storing a case is nearly fixed, so its share depends on how small the case is.
    for shape in (2, 12, 300), (4, 40, 400):
        print("{} ports, order {}, {} samples.\n".format(*shape))
        compare_ranks(bench, shape)


def compare_ranks(bench: Bench, shape: tuple[int, int, int]) -> None:
    count = 20 if bench.small else 1000
    data = bench.generate("small", random_series(*shape, count))
    runs = [bench.run(data, ranks=size) for size in (1, 2)]
    bench.stages.append((f"{count:,} cases of {shape[0]} ports", runs[:1]))
    parts = ["fit", "planning", "scheduling", "reading", "saving", "merging"]
    print_table(
        ["cases", "ranks", "s", *(f"{part}, rank s" for part in parts)],
        [
            (
                f"{count:,}",
                len(run.megabytes),
                run.wall_seconds,
                *(run.timing[f"{part}_seconds"] for part in parts),
            )
            for run in runs
        ],
    )
    apart = bench.two_programs(bench.generate("half", random_series(*shape, count // 2)))
    allowed = runs[0].wall_seconds / apart
    print(f"Two separate programs with half the cases each: {apart:.3g} s, a ratio of {allowed:.2f}.\n")
    speed, share = (
        runs[0].wall_seconds / runs[1].wall_seconds,
        max(run.timing["overhead_share"] for run in runs),
    )
    print_goals(
        ("2 ranks at least 1.8 times as fast as 1", f"{speed:.2f}", speed >= 1.8),
        ("scheduling and I/O under 5 % of the time", f"{100 * share:.1f} %", share < 0.05),
    )


def cases(bench: Bench) -> None:
    """Ten times the small cases, on two ranks"""
    counts = (10, 100) if bench.small else (1000, 10_000)
    runs, rows, report = [], [], bench.folder / "report.html"
    for count in counts:
        runs.append(run := bench.run(bench.generate("small", random_series(2, 12, 300, count)), ranks=2))
        start = time.perf_counter()
        subprocess.run(
            [bench.program, "report", bench.results, "-o", report], check=True, stdout=subprocess.DEVNULL
        )
        files = [bench.results.stat().st_size / 1e6, time.perf_counter() - start, report.stat().st_size / 1e6]
        rows.append((f"{count:,}", run.wall_seconds, min(run.megabytes), max(run.megabytes), *files))
    print_table(
        ["cases", "s", "smaller rank, MB", "larger rank, MB", "results, MB", "report, s", "report, MB"], rows
    )
    growth, memory = (
        runs[1].wall_seconds / runs[0].wall_seconds,
        max(runs[1].megabytes) / max(runs[0].megabytes),
    )
    print_goals(
        ("at most 11 times the time", f"{growth:.1f}", growth <= 11),
        ("memory per rank flat (within 25 %)", f"{memory:.2f} times", memory <= 1.25),
    )


def ports(bench: Bench) -> None:
    """One large noisy device on one core"""
    shape = (4, 40, 200) if bench.small else (32, 1000, 2000)
    print("{} ports, order {:,}, {:,} samples.\n".format(*shape))
    run = bench.run(bench.generate("large", random_series(*shape)))
    bench.stages.append((f"noisy {shape[0]}-port", [run]))
    error = run.first("rms_error") / NOISE
    print_table(
        ["status", "order", "RMS error over noise", "s", "peak MB"],
        [(run.first("status"), run.first("order"), error, run.wall_seconds, max(run.megabytes))],
    )
    print_goals(("at the noise level (within 1.2 times)", f"{error:.2f}", error <= 1.2))


ROWS = {
    row.__name__: row for row in (devices, ladder, samples, ranks, cases, ports, clean, large, grids, cable)
}
