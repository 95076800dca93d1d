"""phstudy export --noise, judged by ngspice against Nyquist's theorem."""

import re

import numpy as np
import pytest
from hard_models import HERTZ, MODELS, RAIL, exact_impedance, transfer, write_results
from ngspice_bench import ac_error, simulate

BOLTZMANN = 1.380649e-23


@pytest.fixture(scope="module")
def netlists(phstudy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("noise")
    results = write_results(folder / "r.h5", {**MODELS, "rail": ("Z", RAIL)})
    assert phstudy("export", results, "--all", "--format", "spice", "--noise", "-o", folder).stderr == ""
    return folder


@pytest.mark.parametrize("name", MODELS)
def test_ac_analysis_agrees(need, netlists, name):
    netlist, sweep = netlists / f"{name}.cir", (HERTZ[0] / 10, HERTZ[-1] * 10)
    assert ac_error(need("ngspice"), netlist, *MODELS[name], *sweep, inverse=name == "capacitor") < 1e-6


def noise_error(ngspice, netlist, impedance, m, low, high, celsius=27):
    """The largest relative error of the open-circuit noise at each port, and between the first and the last."""
    pins = [f"n{k}" for k in range(m)]
    bench = [f"X1 {' '.join(pins)} 0 {netlist.stem}", "I1 0 n0 dc 0 ac 1", f".temp {celsius}"]
    outputs = dict(zip(pins, np.eye(m)))
    if m > 1:
        outputs[f"n0,n{m - 1}"] = outputs["n0"] - outputs[pins[-1]]
    errors = []
    for nodes, weights in outputs.items():
        analysis = f".noise v({nodes}) I1 dec 5 {low} {high}"
        hertz, density = simulate(ngspice, netlist, bench, analysis, ["onoise_spectrum"])
        thermal = 4 * BOLTZMANN * (273.15 + celsius) * (weights @ impedance(hertz) @ weights).real
        errors.append(np.abs(density[:, 0] ** 2 / thermal - 1).max())
    return max(errors)


@pytest.mark.parametrize("name", [name for name in MODELS if name not in ("short", "lossless", "capacitor")])
def test_noise_is_that_of_the_hermitian_part(need, netlists, name):
    form, model = MODELS[name]

    def impedance(hertz):
        return transfer(model, hertz) if form == "Z" else np.linalg.inv(transfer(model, hertz))

    netlist = netlists / f"{name}.cir"
    assert noise_error(need("ngspice"), netlist, impedance, len(model["S"]), HERTZ[0], HERTZ[-1]) < 1e-3


def test_noise_of_milliohms_at_another_temperature(need, netlists):
    def impedance(hertz):
        return exact_impedance(RAIL, hertz)

    assert noise_error(need("ngspice"), netlists / "rail.cir", impedance, 2, 1e3, 1e10, celsius=125) < 1e-3


@pytest.mark.parametrize("name", MODELS)
def test_elements_are_gyrators_and_linear_in_the_order(netlists, name):
    n, m = MODELS[name][1]["G"].shape
    elements = re.findall(r"^([A-Z])\d+ (.*) (\S+)$", (netlists / f"{name}.cir").read_text(), re.M)
    # These lose energy in every state, and have spectral zeros on the axis or states that no port reaches.
    resistors = n if name in ("nearly_lossless", "repeated", "jordan_pairs") else m
    assert len(elements) <= (2 * m + 3) * n + 2 * resistors * (n + m) + 3 * m * m + 6 * m
    assert all(kind == "G" or (kind in "RC" and float(value) > 0) for kind, _, value in elements)
    gains = {tuple(nodes.split()[1:3]): float(value) for kind, nodes, value in elements if kind == "G"}
    assert all(gains[source, into] == -gain for (into, source), gain in gains.items())


@pytest.mark.parametrize("name", ["impedance", "admittance", "nearly_lossless", "jordan_real"])
def test_a_transient_into_diodes_converges(phstudy, need, netlists, tmp_path, name):
    """The clamps conduct hard, and the waveform is that of the netlist without noise, a different circuit."""
    m = len(MODELS[name][1]["S"])
    bench = [
        "Vs s 0 sin(0 20 700meg)",
        "Rs s n0 50",
        f"X1 {' '.join(f'n{k}' for k in range(m))} 0 {name}",
        ".model clamp d(is=1e-14 rs=1 cjo=0.2p)",
        "Vd n1 d 0",
        "D1 d 0 clamp",
        "D2 0 d clamp",
        *(f"R{k} n{k} 0 50" for k in range(2, m)),
    ]
    phstudy("export", netlists / "r.h5", "--case", name, "-o", tmp_path / f"{name}.cir")
    (time, found), (other_time, other) = (
        simulate(need("ngspice"), folder / f"{name}.cir", bench, ".tran 1p 6n", ["v(n1)", "i(vd)"])
        for folder in (netlists, tmp_path)
    )
    volts, amperes = found.T
    assert time[-1] > 5.99e-9 and np.abs(amperes).max() > 5e-3 and np.abs(volts).max() < 1.5
    assert np.std(volts - np.interp(time, other_time, other[:, 0])) < 1e-2 * np.std(volts)
