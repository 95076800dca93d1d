"""phstudy export, judged by ngspice, NumPy and SciPy on models chosen to be hard."""

import re
import resource

import h5py
import numpy as np
import pytest
import scipy.io
from hard_models import (
    HERTZ,
    MODELS,
    OMEGA,
    RAIL,
    exact_impedance,
    random_model,
    scattering,
    transfer,
    write_results,
)
from ngspice_bench import ac_error, simulate


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return write_results(tmp_path_factory.mktemp("export") / "r.h5", MODELS)


@pytest.fixture(scope="module")
def netlists(phstudy, results):
    assert phstudy("export", results, "--all", "--format", "spice", "--output", results.parent).stderr == ""
    return results.parent


@pytest.mark.parametrize("name", MODELS)
def test_ac_analysis_agrees(need, netlists, name):
    # A current source into a capacitor has no operating point, so that one is driven by a voltage.
    netlist, sweep = netlists / f"{name}.cir", (HERTZ[0] / 10, HERTZ[-1] * 10)
    assert ac_error(need("ngspice"), netlist, *MODELS[name], *sweep, inverse=name == "capacitor") < 1e-6


@pytest.mark.parametrize("name", MODELS)
def test_netlists_are_plain_and_linear_in_the_order(netlists, name):
    n, m = MODELS[name][1]["G"].shape
    text = (netlists / f"{name}.cir").read_text()
    first, *elements, last = [line for line in text.splitlines() if not line.startswith("*")]
    assert (
        first.split() == [".subckt", name, *(f"p{k + 1}" for k in range(m)), "ref"]
        and last == f".ends {name}"
    )
    plain = r"[RC]\w+( [a-z]\w*){2} \d[\d.e+-]*|[EG]\w+( [a-z]\w*){4} -?\d[\d.e+-]*"
    assert all(re.fullmatch(plain, line) for line in elements) and "=" not in text
    per_state = 5 * m + 3 if name.startswith("jordan") else 2 * m + 3
    assert len(elements) <= per_state * n + m * m + 6 * m


@pytest.mark.parametrize(
    "name", ["impedance", "admittance", "nearly_lossless", "lossless", "jordan_real", "capacitor"]
)
def test_a_transient_into_passive_loads_stays_bounded(need, netlists, name):
    """A pulse goes in through 50 ohm and rings into reactive loads. The model may not give back more than it got."""
    m = len(MODELS[name][1]["S"])
    loads = [f"C{k} n{k} r 1p\nL{k} n{k} r 20n" for k in range(1, m)]
    pins = " ".join(f"n{k}" for k in range(m))
    bench = [
        "Vref r 0 dc 0",
        "Vs s r pwl(0 0 0.1n 1 0.5n 1 0.6n 0)",
        "Rs s n0 50",
        f"X1 {pins} r {name}",
        *loads,
    ]
    time, volts = simulate(
        need("ngspice"), netlists / f"{name}.cir", bench, ".tran 10p 60n", ["v(s)", "v(n0)"]
    )
    source, port = volts.T
    power = port * (source - port) / 50
    absorbed = np.cumsum(np.diff(time) * (power[1:] + power[:-1]) / 2)
    assert time[-1] > 59e-9 and 0.01 < np.abs(port).max() < 2
    assert absorbed.min() > -1e-2 * absorbed.max()
    assert np.abs(port[time > 50e-9]).max() < 0.2 * np.abs(port).max()


def test_ref_need_not_be_ground(need, netlists):
    bench = ["Vref r 0 dc 3 ac 1", "X1 a b r generalised", "R1 a r 50", "R2 b r 50"]
    _, volts = simulate(
        need("ngspice"), netlists / "generalised.cir", bench, ".ac dec 2 1e6 1e10", ["v(a)", "v(b)"]
    )
    np.testing.assert_allclose(volts, 1, atol=1e-9)


def read_touchstone(path, m):
    lines = [line for line in path.read_text().splitlines() if line[0] not in "!#["]
    assert all(len(line.split()) <= 9 for line in lines)
    table = np.array(" ".join(lines).split(), float).reshape(-1, 1 + 2 * m * m)
    values = (table[:, 1::2] + 1j * table[:, 2::2]).reshape(-1, m, m)
    return table[:, 0], values.transpose(0, 2, 1) if m == 2 else values


@pytest.mark.parametrize(
    "flags, hertz",
    [
        ([], HERTZ),
        (["--from", "0", "--to", "20 GHz", "--points", "5"], np.linspace(0, 2e10, 5)),
        (["--spacing", "log", "--points", "9"], np.geomspace(1e6, 1e10, 9)),
        (["--frequencies", "2.5GHz, 0, 1e3"], [0, 1e3, 2.5e9]),
        (["--frequency-file", "grid.txt"], [1 / (2 * np.pi), 5e6]),
    ],
)
def test_touchstone_on_any_grid(phstudy, results, tmp_path, flags, hertz):
    (tmp_path / "grid.txt").write_text("# grid\r\n5 MHz\r\n1 rad/s\r\n")
    for name, m in [("generalised", 2), ("admittance", 3)]:
        phstudy("export", results, "--case", name, "--output", f"m.s{m}p", *flags, cwd=tmp_path)
        found, values = read_touchstone(tmp_path / f"m.s{m}p", m)
        assert "# Hz S RI R 50\n" in (tmp_path / f"m.s{m}p").read_text()
        np.testing.assert_allclose(found, hertz, rtol=1e-14)
        np.testing.assert_allclose(values, scattering(*MODELS[name], found), atol=1e-8)


def test_touchstone_parameters_and_references(phstudy, results, tmp_path):
    def export(name, output, *flags, status=0):
        return phstudy(
            "export", results, "--case", name, "--output", tmp_path / output, *flags, status=status
        )

    form, model = MODELS["impedance"]
    export("impedance", "a.s3p", "--z0", "25,50,75")
    assert "[Reference] 25 50 75\n" in (tmp_path / "a.s3p").read_text()
    np.testing.assert_allclose(
        read_touchstone(tmp_path / "a.s3p", 3)[1],
        scattering(form, model, HERTZ, np.array([25, 50, 75])),
        atol=1e-9,
    )
    export("impedance", "y.s3p", "--parameter", "Y")
    np.testing.assert_allclose(
        read_touchstone(tmp_path / "y.s3p", 3)[1], 50 * np.linalg.inv(transfer(model, HERTZ)), atol=1e-9
    )
    export("impedance", "z.ts", "--parameter", "Z")
    np.testing.assert_allclose(read_touchstone(tmp_path / "z.ts", 3)[1], transfer(model, HERTZ), atol=1e-7)
    export("capacitor", "dc.s1p", "--frequencies", "0")
    np.testing.assert_allclose(read_touchstone(tmp_path / "dc.s1p", 1)[1], 1, atol=1e-12)
    assert (
        "infinite at 0 Hz"
        in export("capacitor", "dc.s1p", "--frequencies", "0", "--parameter", "Z", status=2).stderr
    )
    assert "*.s3p" in export("impedance", "wrong.s2p", status=2).stderr
    assert "not a frequency" in export("impedance", "a.s3p", "--to", "3 GB", status=2).stderr
    assert "does not apply" in export("impedance", "a.cir", "--points", "3", status=2).stderr


@pytest.mark.parametrize("name", ["generalised", "static_y"])
def test_mat_holds_the_matrices(phstudy, results, tmp_path, name):
    phstudy("export", results, "--case", name, "--format", "mat", "--output", tmp_path / "m.mat")
    (form, model), found = MODELS[name], scipy.io.loadmat(tmp_path / "m.mat")
    for key, matrix in model.items():
        np.testing.assert_array_equal(found[key], matrix)
    A, B, C, D = (found[key] for key in "ABCD")
    np.testing.assert_allclose(
        C @ np.linalg.solve(1j * OMEGA * np.eye(len(A)) - A, B) + D, transfer(model, [1e9])[0], rtol=1e-8
    )
    A, B, C, D = (found[key + "s"] for key in "ABCD")
    np.testing.assert_allclose(
        C @ np.linalg.solve(1j * OMEGA * np.eye(len(A)) - A, B) + D,
        scattering(form, model, [1e9])[0],
        atol=1e-9,
    )
    assert (found["form"][0], found["device"][0], found["f_max_hz"][0, 0]) == (form, name, HERTZ[-1])


@pytest.mark.parametrize("output", ["m.cir", "m.s3p", "m.mat"])
def test_a_full_disk_leaves_no_file(phstudy, results, tmp_path, output):
    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    done = phstudy(
        "export", results, "--case", "impedance", "--output", tmp_path / output, preexec_fn=cap, status=2
    )
    assert "cannot write" in done.stderr and not list(tmp_path.iterdir())


def test_all_keeps_names_apart_and_as_text(phstudy, tmp_path):
    devices = ["a b", "A-B", "../1\n.end", "broken"]
    path = write_results(tmp_path / "r.h5", dict(zip(devices, [MODELS["static_y"]] * 3 + [("Z", None)])))
    done = phstudy("export", path, "--all", "--format", "spice", "--output", tmp_path / "out", status=1)
    assert "c3 has no model: no luck" in done.stderr
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "a_b.cir",
        "A_B_2.cir",
        "model____1_n_end.cir",
    }
    phstudy("export", path, "--case", "broken", "--output", tmp_path / "b.cir", status=1)
    assert "--case" in phstudy("export", path, "--output", tmp_path / "b.cir", status=2).stderr


def test_only_its_own_files_are_replaced_unasked(phstudy, results, tmp_path):
    vendor = tmp_path / "vendor.s1p"
    vendor.write_text("#\n1 0 0\n")
    command = ["export", results, "--case", "capacitor", "--format", "touchstone", "--output"]
    assert "--force" in phstudy(*command, vendor, status=2).stderr
    assert vendor.read_text() == "#\n1 0 0\n"
    assert "is the results file" in phstudy(*command, results, "--force", status=2).stderr
    phstudy(*command, vendor, "--force")
    phstudy(*command, vendor)


def test_from_touchstone_files_to_spice(phstudy, need, shared, tmp_path):
    names = ["bandpass_lossless.s2p", "ring_slot.s2p", "resonator_36mm.s2p"]
    phstudy("fit", *(shared / "data/devices" / name for name in names), "--output", tmp_path / "r.h5")
    with h5py.File(tmp_path / "r.h5") as file:
        for key, case in file["cases"].items():
            netlist = tmp_path / f"{case.attrs['device']}.cir"
            phstudy("export", tmp_path / "r.h5", "--case", key, "--format", "spice", "--output", netlist)
            model = {name: case[name][()] for name in "JRQGPSN"}
            band = case.attrs["f_min_hz"], case.attrs["f_max_hz"]
            assert ac_error(need("ngspice"), netlist, case.attrs["form"], model, *band) < 1e-6, key


def require_faithful_rail_exports(phstudy, ngspice, results, model, low, high):
    folder = results.parent
    for output in ["rail.s2p", "z.ts"]:
        flags = ["--parameter", "Z"] if output == "z.ts" else []
        assert phstudy("export", results, "-o", folder / output, *flags).stderr == ""
    (hertz, S), (_, Z) = (read_touchstone(folder / name, 2) for name in ["rail.s2p", "z.ts"])
    assert np.linalg.svd(S, compute_uv=False).max() <= 1
    assert np.linalg.eigvalsh(Z + Z.conj().transpose(0, 2, 1)).min() >= 0
    true = exact_impedance(model, hertz[::10])
    np.testing.assert_allclose(Z[::10], true, rtol=1e-6)
    np.testing.assert_allclose(
        S[::10], np.linalg.solve(true + 50 * np.eye(2), true - 50 * np.eye(2)), rtol=1e-6
    )
    for flags in [[], ["--noise"]]:
        assert phstudy("export", results, "-o", folder / "rail.cir", "--name", "rail", *flags).stderr == ""
        assert ac_error(ngspice, folder / "rail.cir", "Z", model, low, high, truth=exact_impedance) < 1e-6


def test_milliohms_under_a_huge_feedthrough(phstudy, need, tmp_path):
    results = write_results(tmp_path / "r.h5", {"rail": ("Z", RAIL)})
    require_faithful_rail_exports(phstudy, need("ngspice"), results, RAIL, HERTZ[0], HERTZ[-1])


def test_a_fitted_rail_in_shunt(phstudy, need, shared_tool, tmp_path):
    shared_tool("awkward_files.py", tmp_path)
    (tmp_path / "study.yaml").write_text("inputs: [rail_shunt.s2p]\nfit: {form: Z}\noutput: r.h5\n")
    phstudy("run", tmp_path / "study.yaml")
    with h5py.File(tmp_path / "r.h5") as file:
        model = {name: file["cases/rail_shunt@full"][name][()] for name in "JRQGPSN"}
    require_faithful_rail_exports(phstudy, need("ngspice"), tmp_path / "r.h5", model, 1e3, 1e9)


@pytest.mark.parametrize("parameter", "SZY")
def test_samples_of_a_lossless_model_are_not_active(phstudy, results, tmp_path, parameter):
    phstudy("export", results, "--case", "lossless", "-o", tmp_path / "m.ts", "--parameter", parameter)
    values = read_touchstone(tmp_path / "m.ts", 2)[1]
    if parameter == "S":
        assert 1 - 1e-9 < np.linalg.svd(values, compute_uv=False).max() <= 1
    else:
        assert np.linalg.eigvalsh(values + values.conj().transpose(0, 2, 1)).min() >= 0


@pytest.mark.parametrize("output", ["m.cir", "m.s3p", "m.mat"])
def test_an_active_model_is_not_exported(phstudy, tmp_path, output):
    model = MODELS["impedance"][1]
    results = write_results(tmp_path / "r.h5", {"active": ("Z", {**model, "S": 0.9 * model["S"]})})
    assert (
        "not those of a passive model" in phstudy("export", results, "-o", tmp_path / output, status=2).stderr
    )
    assert not (tmp_path / output).exists()


def head_of(netlist):
    return " ".join(line[2:] for line in netlist.read_text().splitlines() if line.startswith("*"))


def matrix_in_head(netlist, title, m):
    return np.array(head_of(netlist).split(title)[1].split()[: m * m], float).reshape(m, m)


def test_the_head_gives_the_values_at_dc(netlists):
    form, model = MODELS["admittance"]
    assert "are extrapolated, since the band starts at 1e+06 Hz" in head_of(netlists / "admittance.cir")
    for title, true in [
        ("S at 0 Hz, referred to 50 ohm", scattering(form, model, [0])[0]),
        ("Z at 0 Hz, in ohm", np.linalg.inv(transfer(model, [0])[0])),
    ]:
        np.testing.assert_allclose(
            matrix_in_head(netlists / "admittance.cir", title, 3), true.real, rtol=1e-6
        )
    assert "Z at 0 Hz" not in head_of(netlists / "capacitor.cir")
    assert abs(matrix_in_head(netlists / "capacitor.cir", "Y at 0 Hz, in siemens", 1)) < 1e-15


@pytest.mark.parametrize(
    "columns, origin",
    [
        ({"f_min_hz": [0.0], "dc_error": [0.03]}, "the sample at 0 Hz with errors up to 0.03"),
        ({"dc_value_error": [2e-7]}, "supplied as dc_value with errors up to 2e-07"),
    ],
)
def test_known_values_at_dc_are_not_called_extrapolated(phstudy, tmp_path, columns, origin):
    results = write_results(tmp_path / "r.h5", {"m": MODELS["impedance"]}, **columns)
    phstudy("export", results, "-o", tmp_path / "m.cir")
    assert origin in head_of(tmp_path / "m.cir") and "extrapolated" not in head_of(tmp_path / "m.cir")


def test_many_ports_keep_to_short_lines(phstudy, need, tmp_path):
    model, netlist = random_model(np.random.default_rng(1), 4, 40), tmp_path / "bus.cir"
    phstudy("export", write_results(tmp_path / "r.h5", {"bus": ("Z", model)}), "-o", netlist)
    assert max(map(len, netlist.read_text().splitlines())) <= 80
    true = transfer(model, [0])[0].real
    assert float(re.search(r"Z\(40,40\) (\S+)", head_of(netlist))[1]) == pytest.approx(true[-1, -1], rel=1e-6)
    pins = [f"n{k}" for k in range(40)]
    bench = [f"X1 {' '.join(pins)} 0 bus", "I1 0 n39 dc 0 ac 1"]
    hertz, volts = simulate(
        need("ngspice"), netlist, bench, ".ac dec 1 1e8 1e9", [f"v({pin})" for pin in pins]
    )
    np.testing.assert_allclose(volts, transfer(model, hertz)[:, :, -1], rtol=1e-6)


def test_a_matrix_beyond_the_mat_format_is_refused(phstudy, tmp_path):
    results = write_results(tmp_path / "r.h5", {"huge": MODELS["static_y"]}, order=[16384])
    assert "less than 2 GiB" in phstudy("export", results, "-o", tmp_path / "m.mat", status=2).stderr


def test_names_in_other_scripts(phstudy, tmp_path):
    names = {
        "фильтр": "filtr",
        "Фильтр": "Filtr_2",
        "кабель": "kabel",
        "φίλτρο": "filtro",
        "Größe": "Grosse",
        "滤波": "u6EE4u6CE2",
        "电缆": "u7535u7F06",
    }
    results = write_results(tmp_path / "r.h5", dict.fromkeys(names, MODELS["static_y"]))
    phstudy("export", results, "--all", "--format", "spice", "-o", tmp_path)
    for device, name in names.items():
        netlist = tmp_path / f"{device}{'_2' if name.endswith('_2') else ''}.cir"
        assert f".subckt {name} p1 ref" in netlist.read_text(encoding="ascii")


def test_best_takes_one_case_of_each_device_and_band(phstudy, tmp_path):
    models = [MODELS[name] for name in ["impedance", "generalised", "milliohm", "megohm", "static_y"]] + [
        ("Z", None)
    ]
    results = write_results(
        tmp_path / "r.h5",
        dict(enumerate(models)),
        device=["a", "a", "b", "b", "b", "c"],
        band=["full", "full", "low", "high", "high", "full"],
        order=[30, 9, 12, 12, 0, 0],
        status=["ok", "ok", "ok", "ok", "inaccurate", "failed"],
        rms_error=[1e-4, 1e-3, 1e-3, 1e-3, 1.0, np.nan],
    )
    done = phstudy(
        "export", results, "--all", "--best", "--format", "spice", "-o", tmp_path / "out", status=1
    )
    assert "c5 has no model" in done.stderr
    cases = {file.name: re.search(r"Case (\S+)", head_of(file))[1] for file in (tmp_path / "out").iterdir()}
    assert cases == {"a.cir": "c1", "b_low.cir": "c2", "b_high.cir": "c3"}


def test_a_supplied_value_at_dc_is_where_a_transient_starts(phstudy, need, results, tmp_path):
    form, model = MODELS["generalised"]
    phstudy("export", results, "--case", "generalised", "--from", "300 MHz", "-o", tmp_path / "data.s2p")
    dc = scattering(form, model, [0])[0].real
    phstudy("fit", "data.s2p", "--dc-value", dc.tolist(), "-o", "data.cir", cwd=tmp_path)
    assert "supplied" in head_of(tmp_path / "data.cir") and "extrapolated" not in head_of(
        tmp_path / "data.cir"
    )
    bench = ["Vs s 0 dc 2", "Rs s a 50", "X1 a b 0 data", "Rl b 0 50"]
    _, volts = simulate(need("ngspice"), tmp_path / "data.cir", bench, ".tran 10p 100p", ["v(a)", "v(b)"])
    np.testing.assert_allclose(volts[0], dc[:, 0] + [1, 0], atol=1e-5)
