"""Runs exported netlists in ngspice."""

import re
import subprocess

import numpy as np
from hard_models import transfer


def simulate(ngspice, netlist, bench, analysis, probes):
    """The sweep and the probes' values, from ngspice's binary output."""
    deck, raw = netlist.with_suffix(".deck"), netlist.with_suffix(".raw")
    # A noise analysis makes a second table, of totals, and fails if nothing of that is saved.
    saved = "all" if analysis.startswith(".noise") else " ".join(probes)
    deck.write_text(
        "\n".join(["bench", f".include {netlist.name}", *bench, analysis, f".save {saved}", ".end", ""])
    )
    done = subprocess.run(
        [ngspice, "-n", "-b", "-r", raw, deck], capture_output=True, text=True, timeout=60, cwd=deck.parent
    )
    assert done.returncode == 0 and not re.search(
        "error|warning|singular", done.stdout + done.stderr, re.I
    ), done
    head, data = raw.read_bytes().split(b"Binary:\n", 1)
    names = re.findall(r"^\t\d+\t(\S+)", head.decode(), re.M)
    points = int(re.search(rb"No. Points: *(\d+)", head)[1])
    kind = complex if b"complex" in head else float
    table = np.frombuffer(data, kind, points * len(names)).reshape(points, -1)
    return table[:, 0].real, table[:, [names.index(probe) for probe in probes]]


def ac_error(ngspice, netlist, form, model, low, high, inverse=False, truth=transfer):
    """The largest relative error of the simulated Z or Y. Each port is driven in an instance of its own."""
    m, bench, probes = len(model["S"]), ["Vref r 0 dc 0"], []
    form = {"Z": "Y", "Y": "Z"}[form] if inverse else form
    for j in range(m):
        bench.append(f"X{j} " + " ".join(f"n{i}_{j}" for i in range(m)) + f" r {netlist.stem}")
        for i in range(m):
            source = f"I{i}_{j} r n{i}_{j}" if form == "Z" else f"V{i}_{j} n{i}_{j} r"
            bench.append(f"{source} dc 0 ac {int(i == j)}")
            probes.append(f"v(n{i}_{j})" if form == "Z" else f"i(v{i}_{j})")
    hertz, values = simulate(ngspice, netlist, bench, f".ac dec 23 {low} {high}", probes)
    found = values.reshape(-1, m, m).transpose(0, 2, 1) * (1 if form == "Z" else -1)
    expected = np.linalg.inv(truth(model, hertz)) if inverse else truth(model, hertz)
    return (
        np.linalg.norm(found - expected, axis=(1, 2))
        / np.maximum(np.linalg.norm(expected, axis=(1, 2)), 1e-7)
    ).max()
