"""phstudy export, judged by ngspice, NumPy and SciPy on models chosen to be hard."""

import re
import resource
import subprocess

import h5py
import numpy as np
import pytest
import scipy.io

HERTZ = np.geomspace(1e6, 1e10, 41)
OMEGA = 2 * np.pi * 1e9


def ph_model(rng, J, R, G, S, P=None):
    """The model in a random orthogonal basis, so that it is dense like a fitted one."""
    U = np.linalg.qr(rng.normal(size=J.shape))[0] if len(J) else J
    J, R, P = U @ J @ U.T, U @ R @ U.T, np.zeros_like(G) if P is None else P
    return {
        "J": (J - J.T) / 2,
        "R": (R + R.T) / 2,
        "Q": np.eye(len(J)),
        "G": U @ G,
        "P": U @ P,
        "S": S,
        "N": 0 * S,
    }


def random_model(rng, n, m, level=50.0, omega=OMEGA, loss=0.1):
    X, N = rng.normal(size=(n, n)), rng.normal(size=(m, m))
    K = np.vstack([rng.normal(size=(n, m)) * np.sqrt(omega), rng.normal(size=(m, m)) * np.sqrt(level)])
    W = loss * K @ K.T
    G = rng.normal(size=(n, m)) * np.sqrt(omega * level)
    model = ph_model(rng, (X - X.T) * omega / np.sqrt(n + 1), W[:n, :n], G, W[n:, n:], W[:n, n:])
    return {**model, "N": (N - N.T) * level / 4}


def resonators(rng, hertz, damping, m, level=50.0):
    omega = np.repeat(2 * np.pi * np.asarray(hertz), 2)
    J = np.diag(np.where(np.arange(len(omega) - 1) % 2 == 0, omega[:-1], 0), 1)
    G = rng.normal(size=(len(omega), m)) * np.sqrt(0.1 * omega * level)[:, None]
    return ph_model(rng, J - J.T, np.diag(damping * omega), G, np.eye(m) * level * damping)


def defective(rng, block, count, m):
    """One Jordan chain, which has no modal form."""
    A = OMEGA * (np.kron(np.eye(count), block) + 0.9 * np.eye(count * len(block), k=len(block)))
    return ph_model(
        rng, (A - A.T) / 2, -(A + A.T) / 2, rng.normal(size=(len(A), m)) * np.sqrt(50 * OMEGA), 5 * np.eye(m)
    )


def hard_models():
    rng = np.random.default_rng(5)
    weighted, root = random_model(rng, 9, 2), np.diag(np.geomspace(1e-3, 1e3, 9))
    weighted.update({key: root @ weighted[key] @ root for key in "JR"}, Q=np.linalg.inv(root @ root))
    weighted.update({key: root @ weighted[key] for key in "GP"})
    return {
        "impedance": ("Z", random_model(rng, 30, 3)),
        "large": ("Z", random_model(rng, 120, 3)),
        "admittance": ("Y", random_model(rng, 31, 3, level=0.02)),
        "generalised": ("Z", weighted),
        "milliohm": ("Z", random_model(rng, 12, 2, level=1e-3)),
        "megohm": ("Y", random_model(rng, 12, 2, level=1e-6)),
        "static_z": ("Z", random_model(rng, 0, 2)),
        "static_y": ("Y", random_model(rng, 0, 1, level=0.02)),
        "short": ("Z", ph_model(rng, np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, 1)), np.zeros((1, 1)))),
        "capacitor": (
            "Z",
            ph_model(rng, np.zeros((1, 1)), np.zeros((1, 1)), np.full((1, 1), 1e6), np.eye(1)),
        ),
        "nearly_lossless": ("Y", resonators(rng, np.linspace(1.1e8, 3e9, 10), 1e-7, 2, level=0.02)),
        "lossless": ("Z", resonators(rng, np.linspace(1.1e8, 3e9, 6), 0.0, 2)),
        "eight_decades": ("Z", resonators(rng, np.geomspace(2e5, 2e13, 12), 0.05, 2)),
        "repeated": ("Z", resonators(rng, [1.5e9] * 4 + [1.5e9 + 1, 2e9, 2e9], 0.01, 4)),
        "jordan_real": ("Z", defective(rng, [[-1.0]], 25, 2)),
        "jordan_pairs": ("Y", defective(rng, [[-1.0, 2.0], [-2.0, -1.0]], 30, 2)),
        "double_pole": ("Z", defective(rng, [[-1.0]], 2, 1)),
    }


MODELS = hard_models()


def write_results(path, models):
    """A results file with the given cases; None stands for one that failed."""
    rows = []
    with h5py.File(path, "w") as file:
        file.attrs.update(format_version=1, name="", study="", version="", seed=0)
        for number, (device, (form, model)) in enumerate(models.items()):
            m = len(model["S"]) if model else 1
            row = {"case": f"c{number}", "device": device, "band": "full", "form": form, "ports": m}
            row.update(
                status="ok" if model else "failed",
                message="" if model else "no luck",
                f_min_hz=HERTZ[0],
                f_max_hz=HERTZ[-1],
            )
            rows.append(row)
            case = file.create_group(f"cases/c{number}")
            case.update({**(model or {}), "error": np.c_[HERTZ, 0 * HERTZ]})
            case.attrs["z0"] = np.full(m, 50.0)
        for column in rows[0]:
            file[f"summary/{column}"] = [row[column] for row in rows]
    return path


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return write_results(tmp_path_factory.mktemp("export") / "r.h5", MODELS)


@pytest.fixture(scope="module")
def netlists(phstudy, results):
    assert phstudy("export", results, "--all", "--format", "spice", "--output", results.parent).stderr == ""
    return results.parent


def transfer(model, hertz):
    J, R, Q, G, P, S, N = (model[key] for key in "JRQGPSN")
    shifted = 2j * np.pi * np.asarray(hertz)[:, None, None] * np.eye(len(J)) - (J - R) @ Q
    return (G + P).T @ Q @ np.linalg.solve(shifted, (G - P)[None]) + S + N


def scattering(form, model, hertz, z0=50.0):
    eye = np.eye(len(model["S"]))
    scale = np.sqrt(np.outer(z0 * eye.diagonal(), z0 * eye.diagonal()))
    x = transfer(model, hertz) * (1 / scale if form == "Z" else scale)
    return np.linalg.solve(x + eye, x - eye) * (1 if form == "Z" else -1)


def simulate(ngspice, netlist, bench, analysis, probes):
    """The sweep and the probes' values, from ngspice's binary output."""
    deck, raw = netlist.with_suffix(".deck"), netlist.with_suffix(".raw")
    deck.write_text(
        "\n".join(
            ["bench", f".include {netlist.name}", *bench, analysis, ".save " + " ".join(probes), ".end", ""]
        )
    )
    done = subprocess.run(
        [ngspice, "-n", "-b", "-r", raw, deck], capture_output=True, text=True, timeout=60, cwd=deck.parent
    )
    assert done.returncode == 0 and not re.search(
        "error|warning|singular", done.stdout + done.stderr, re.I
    ), done
    head, data = raw.read_bytes().split(b"Binary:\n", 1)
    names = re.findall(r"^\t\d+\t(\S+)", head.decode(), re.M)
    table = np.frombuffer(data, complex if b"complex" in head else float).reshape(-1, len(names))
    return table[:, 0].real, table[:, [names.index(probe) for probe in probes]]


def ac_error(ngspice, netlist, form, model, low, high, inverse=False):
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
    expected = np.linalg.inv(transfer(model, hertz)) if inverse else transfer(model, hertz)
    return (
        np.linalg.norm(found - expected, axis=(1, 2))
        / np.maximum(np.linalg.norm(expected, axis=(1, 2)), 1e-7)
    ).max()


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
