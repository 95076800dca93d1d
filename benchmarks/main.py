"""Times phstudy and its peers side by side, each rank and peer on one thread, and prints Markdown."""

import argparse
import ctypes
import os
import re
import subprocess
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from harness import Bench, print_goals, print_table
from rows import ROWS


def dgemm_rate(program: Path, n: int) -> str:
    """Of the BLAS that the program links, which need not be NumPy's."""
    linked = re.search(r"lib(?:open)?blas\S* => (\S+)", subprocess.check_output(["ldd", program], text=True))
    if not linked:
        return "not measured: the program links no libblas or libopenblas"
    blas = ctypes.CDLL(linked[1])
    matrices = np.random.default_rng(1).standard_normal((3, n, n))
    A, B, C = (ctypes.c_void_p(matrix.ctypes.data) for matrix in matrices)
    size, one = ctypes.byref(ctypes.c_int(n)), ctypes.byref(ctypes.c_double(1))
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        blas.dgemm_(b"N", b"N", size, size, size, one, A, size, B, size, one, C, size)
        seconds.append(time.perf_counter() - start)
    rate = f"{2 * n**3 / min(seconds) / 1e9:.1f} GFLOP/s at n = {n:,}"
    if not hasattr(blas, "openblas_get_corename"):
        return rate
    blas.openblas_get_corename.restype = ctypes.c_char_p
    return f"{rate}, with OpenBLAS's {blas.openblas_get_corename().decode()} kernels"


def print_machine(bench: Bench) -> None:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    ours = subprocess.check_output([bench.program, "--version"], text=True).strip()
    print("## Machine\n")
    print_table(
        ["what", "value"],
        [
            (
                "processor",
                f"{processor[1] if processor else 'unknown'}, {len(os.sched_getaffinity(0))} cores",
            ),
            ("load average at the start", f"{os.getloadavg()[0]:.1f}"),
            ("DGEMM on one thread", dgemm_rate(bench.program, 500 if bench.small else 2000)),
            (
                "programs",
                ", ".join([ours, *(f"{name} {version(name)}" for name in ("scikit-rf", "pymor", "numpy"))]),
            ),
        ],
    )


def print_stages(bench: Bench) -> None:
    if not bench.stages:
        return
    columns = [name for name in bench.stages[0][1][0].summary if name.startswith("seconds_")]
    rows = []
    for title, runs in bench.stages:
        total = sum(run.fit_seconds for run in runs)
        shares = [sum(run.summary[column].sum() for run in runs) / total for column in columns]
        rate = sum(run.summary["gigaflop"].sum() for run in runs) / total
        percentages = (f"{100 * share:.0f} %" for share in [*shares, max(0, 1 - sum(shares))])
        rows.append((title, total, *percentages, rate))
    print("## Share of the fitting time by stage\n")
    print_table(
        ["work", "s", *(column.removeprefix("seconds_") for column in columns), "other", "GFLOP/s"], rows
    )


def print_forecasts(bench: Bench) -> None:
    if not bench.forecasts:
        return
    rows = [
        (
            name,
            run.forecast[0],
            run.fit_seconds,
            run.forecast[0] / run.fit_seconds,
            run.forecast[1],
            max(run.megabytes),
            run.forecast[1] / max(run.megabytes),
        )
        for name, run in bench.forecasts
    ]
    print("## The estimates of `phstudy check`\n")
    print_table(["case", "estimate, s", "s", "ratio", "estimate, MB", "MB", "ratio"], rows)
    times, memories = (np.array([row[column] for row in rows]) for column in (3, 6))
    print_goals(
        *(
            (
                f"{what} from 0.9 to {most} times the truth",
                f"{ratios.min():.2f} to {ratios.max():.2f}",
                ratios.min() >= 0.9 and ratios.max() <= most,
            )
            for what, ratios, most in (("time", times, 3), ("memory", memories, 1.5))
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run.sh",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:9}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    shared = Path(__file__).resolve().parents[2] / "shared/data/devices.h5"
    parser.add_argument("rows", nargs="*", metavar="ROW", help="default: all")
    parser.add_argument(
        "--small", action="store_true", help="tiny sizes, to try the script; goals do not apply"
    )
    parser.add_argument(
        "--peer-cap", type=int, default=300, metavar="S", help="CPU seconds for a peer's job (300)"
    )
    parser.add_argument(
        "--devices", type=Path, default=shared, metavar="FILE.h5", help="S data for the row devices"
    )
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no row {', '.join(sorted(unknown))}; choose from {', '.join(ROWS)}")

    with tempfile.TemporaryDirectory(prefix="phstudy-benchmark-") as folder:
        program = Path(os.environ["PHSTUDY"])
        bench = Bench(program, Path(folder), options.devices.resolve(), options.peer_cap, options.small)
        print_machine(bench)
        for name in options.rows or ROWS:
            print(f"## {ROWS[name].__doc__}\n", flush=True)
            ROWS[name](bench)
        print_stages(bench)
        print_forecasts(bench)


if __name__ == "__main__":
    main()
