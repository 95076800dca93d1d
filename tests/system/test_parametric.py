"""Models over device parameters, judged between the devices by NumPy and ngspice."""

import itertools
import shlex
import signal
import subprocess

import h5py
import numpy as np
import pytest
from doc_examples import examples
from studies import wait_until

HERTZ = np.linspace(1e8, 4e9, 60)
EYE = np.eye(2)
GRID = list(itertools.product([3.0, 3.5, 4.0, 4.5], [1.0, 1.2, 1.4, 1.6]))


def scattering(values, form):
    x = values / 50 if form == "Z" else values * 50
    return np.linalg.solve(x + EYE, x - EYE) * (1 if form == "Z" else -1)


def tee(nanohenry, picofarad):
    """S of a lossy, lopsided L-C-L filter."""
    s = 2j * np.pi * HERTZ[:, None, None]
    arms = (s * nanohenry * 1e-9 + 2) * np.diag([1, 0.7])
    return scattering(arms + 1 / (s * picofarad * 1e-12 + 1e-3), "Z")


def add_tee(file, name, point, names=("L", "C"), **parameters):
    device = file.create_group(f"devices/{name}")
    device.attrs["parameter"] = "S"
    device.create_dataset("frequency", data=HERTZ).attrs["unit"] = "Hz"
    device["response"] = tee(*point)
    device.create_group("parameters").attrs.update({**dict(zip(names, point)), **parameters})
    return device


def write_tees(path, names=("L", "C")):
    with h5py.File(path, "w") as file:
        for number, point in enumerate(GRID):
            add_tee(file, f"d{number:02}", point, names, part="A")
    return path


def case_scattering(case):
    J, R, Q, G, P, S, N = (case[name][()] for name in "JRQGPSN")
    W = np.block([[R / 1e10, P / 1e5], [P.T / 1e5, S]])
    assert np.array_equal(J, -J.T) and np.array_equal(N, -N.T) and np.array_equal(Q, np.eye(len(J)))
    assert np.linalg.eigvalsh(W)[0] >= -1e-13 * np.linalg.norm(W)
    shifted = 2j * np.pi * HERTZ[:, None, None] * Q - (J - R)
    return scattering((G + P).T @ np.linalg.solve(shifted, (G - P)[None]) + S + N, case.attrs["form"])


def rms(difference):
    return np.sqrt(np.mean(np.abs(difference) ** 2))


def sample(phstudy, results, points, *flags, names="L,C", **options):
    table, output = results.with_name("points.csv"), results.with_name("sampled.h5")
    table.write_text(f"device,{names}\n" + "".join(f"at{k},{a},{b}\n" for k, (a, b) in enumerate(points)))
    return phstudy("sample", results, "--at", table, "--output", output, *flags, **options), output


@pytest.fixture(scope="module")
def fitted(phstudy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("parametric")
    done = phstudy("fit", write_tees(folder / "tees.h5"), "--over", "L,C", "--output", folder / "out.h5")
    assert "parametric model full: ok" in done.stdout and "left out" in done.stdout
    return folder / "out.h5"


def test_samples_match_the_circuit_between_the_devices(phstudy, fitted):
    points = [(3.2, 1.5), (4.3, 1.1), (9.0, -2.0)]
    done, output = sample(phstudy, fitted, points)
    assert "at2: L = 9 is outside the fitted range" in done.stderr and "at0" not in done.stderr
    with h5py.File(output) as file:
        cases = [file[f"cases/at{k}@full"] for k in range(3)]
        errors = [rms(case_scattering(case) - tee(*point)) for case, point in zip(cases, points)]
        assert max(errors[:2]) < 1e-3
        assert [case.attrs["status"] for case in cases] == ["ok", "ok", "inaccurate"]
        assert np.isnan(file["summary/rms_error"][()]).all()
    assert "at1@full" in phstudy("summary", output).stdout
    phstudy("report", output, "--output", output.with_suffix(".html"))
    phstudy("export", output, "--case", "at0", "--format", "spice", "--output", output.with_suffix(".cir"))


def test_the_stored_errors_are_the_true_ones(phstudy, fitted):
    _, output = sample(phstudy, fitted, GRID)
    with h5py.File(output) as file, h5py.File(fitted) as results:
        true = [rms(case_scattering(file[f"cases/at{k}@full"]) - tee(*at)) for k, at in enumerate(GRID)]
        np.testing.assert_allclose(results["parametric/full/devices/rms_error"], true, rtol=1e-5)
        assert len(results["cases"]) == len(GRID)


def test_sample_refuses_bad_tables_and_keeps_other_files(phstudy, fitted, tmp_path):
    assert "no value for 'C'" in sample(phstudy, fitted, [(3, 1)], names="L,c", status=2)[0].stderr
    assert "not 'wide'" in sample(phstudy, fitted, [(3, "wide")], status=2)[0].stderr
    assert "no rows" in sample(phstudy, fitted, [], status=2)[0].stderr
    assert "overflow" in sample(phstudy, fitted, [(1e300, -1e300)], "--model", "full", status=2)[0].stderr
    assert "from full" in sample(phstudy, fitted, [(3, 1)], "--model", "pass", status=2)[0].stderr
    table, other = fitted.with_name("points.csv"), tmp_path / "notes.txt"
    other.write_text("mine")
    assert "--force" in phstudy("sample", fitted, "--at", table, "--output", other, status=2).stderr
    assert "inputs" in phstudy("sample", fitted, "--at", table, "-o", fitted, "--force", status=2).stderr
    assert other.read_text() == "mine"


def test_export_at_a_point(phstudy, fitted, tmp_path):
    command = ["export", fitted, "--format", "touchstone", "--output", tmp_path / "point.s2p", "--at"]
    assert "outside" in phstudy(*command, "C=1.5,L=7").stderr
    assert "'C' is missing" in phstudy(*command, "L=3.2", status=2).stderr
    assert "no parameter 'R'" in phstudy(*command, "L=3.2,R=1", status=2).stderr
    assert phstudy(*command, "C=1.5, L=3.2").stderr == ""
    first = np.loadtxt(tmp_path / "point.s2p", comments=["!", "#"])[0]
    np.testing.assert_allclose(first[1::2] + 1j * first[2::2], tee(3.2, 1.5)[0].T.ravel(), atol=3e-3)


def simulated_scattering(ngspice, netlist, setting):
    """Each port is driven through 50 ohm in an instance of its own."""
    lines = ["bench", f".include {netlist}"]
    for j in range(2):
        lines.append(f"X{j} n0_{j} n1_{j} 0 tee {setting}")
        lines += [f"R{i}{j} n{i}_{j} s{i}{j} 50\nV{i}{j} s{i}{j} 0 dc 0 ac {2 * (i == j)}" for i in range(2)]
    lines += [".ac lin 60 1e8 4e9", ".save v(n0_0) v(n0_1) v(n1_0) v(n1_1)", ".end\n"]
    deck, raw = netlist.with_suffix(".deck"), netlist.with_suffix(".raw")
    deck.write_text("\n".join(lines))
    done = subprocess.run([ngspice, "-n", "-b", "-r", raw, deck], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0 and "warning" not in (done.stdout + done.stderr).lower(), done
    head, data = raw.read_bytes().split(b"Binary:\n", 1)
    names = [line.split()[1] for line in head.decode().split("Variables:\n")[-1].splitlines()]
    table = dict(zip(names, np.frombuffer(data, complex).reshape(-1, len(names)).T))
    return np.transpose([[table[f"v(n{i}_{j})"] for j in range(2)] for i in range(2)], (2, 0, 1)) - EYE


@pytest.mark.parametrize(
    ("form", "names", "spelled"),
    [("Y", ("L", "C"), ("L", "C")), ("Z", ("p1", "temp"), ("par_p1", "par_temp"))],
)
def test_the_parametric_subcircuit_in_ngspice(phstudy, need, tmp_path, form, names, spelled):
    ngspice, results, netlist = need("ngspice"), tmp_path / "out.h5", tmp_path / "tee.cir"
    devices = write_tees(tmp_path / "tees.h5", names)
    phstudy("fit", devices, "--over", ",".join(names), "--form", form, "--output", results)
    phstudy("export", results, "--parametric", "--format", "spice", "--name", "tee", "--output", netlist)
    points = [(3.0, 1.6), (3.7, 1.3), (4.4, 1.05), (6.0, 0.5)]
    with h5py.File(sample(phstudy, results, points, names=",".join(names))[1]) as file:
        for k, point in enumerate(points):
            setting = " ".join(f"{name}={value}" for name, value in zip(spelled, point))
            found = simulated_scattering(ngspice, netlist, setting)
            assert file[f"cases/at{k}@full"].attrs["form"] == form
            assert np.abs(found - case_scattering(file[f"cases/at{k}@full"])).max() < 1e-7
            assert np.linalg.svd(found, compute_uv=False).max() <= 1
            assert k == 3 or rms(found - tee(*point)) < 2e-3


@pytest.mark.parametrize(
    ("over", "cause"),
    [
        ("L,part", "'part' is the text 'A'"),
        ("L,volts", "device 'd00': it has no value for parameter 'volts'"),
        ("L,lot", "'lot' never varies"),
        ("C", "port counts differ: device 'd00' has 2 and device 'odd' has 1"),
    ],
)
def test_unusable_devices_cost_no_ordinary_model(phstudy, tmp_path, over, cause):
    with h5py.File(tmp_path / "tees.h5", "w") as file:
        for number, point in enumerate(GRID[::5]):
            add_tee(file, f"d{number:02}", point, part="A", lot=3)
        if "port" in cause:
            device = add_tee(file, "odd", GRID[1])
            device["response"] = device.pop("response")[:, :1, :1]
        count = len(file["devices"])
    results = tmp_path / "out.h5"
    assert cause in phstudy("fit", tmp_path / "tees.h5", "--over", over, "-o", results, status=1).stderr
    with h5py.File(results) as file:
        assert sum("J" in case for case in file["cases"].values()) == count
    assert cause in sample(phstudy, results, [(3, 1)], status=2)[0].stderr


def write_grouped_study(folder, parts):
    with h5py.File(folder / "tees.h5", "w") as file:
        for part, (number, picofarad) in itertools.product(range(parts), enumerate(np.linspace(1, 2, 7))):
            add_tee(file, f"{part}_{number}", (3 + 0.1 * part, picofarad), part=f"A/{part}")
    (folder / "study.yaml").write_text(
        "inputs: [tees.h5]\noutput: out.h5\nbands: [{name: full}, {name: low, to: 2 GHz}]\n"
        "parametric: {over: [C], group_by: [part]}\n"
    )
    return folder / "study.yaml"


@pytest.mark.parametrize(("parts", "ranks"), [(2, 3), (1, 4)])
def test_a_model_for_each_band_and_group_on_several_ranks(phstudy, tmp_path, parts, ranks):
    phstudy("run", write_grouped_study(tmp_path, parts), ranks=ranks, cwd=tmp_path)
    with h5py.File(tmp_path / "out.h5") as file:
        found = [dict(model.attrs) for model in file["parametric"].values()]
    assert [(model["status"], model["ranks"]) for model in found] == [("ok", 3 - parts)] * 2 * parts
    assert max(model["f_max_hz"] for model in found if model["band"] == "low") <= 2e9
    assert "choose with --model" in sample(phstudy, tmp_path / "out.h5", [(3, 1.25)], status=2)[0].stderr
    with h5py.File(sample(phstudy, tmp_path / "out.h5", [(3, 1.25)], "--model", "full,part=A/0")[1]) as file:
        assert rms(case_scattering(file["cases/at0@full"]) - tee(3, 1.25)) < 1e-3


def test_models_resume_and_follow_their_devices(phstudy, tmp_path):
    study, parts = write_grouped_study(tmp_path, 12), tmp_path / "out.h5.parts"
    with phstudy.start("run", study, cwd=tmp_path) as process:
        try:
            wait_until(lambda: list(parts.glob("*.parametric")), nap=0.001)
            process.send_signal(signal.SIGTERM)
            assert process.wait(60) == 75
        finally:
            phstudy.stop(process)
    saved = len(list(parts.glob("*.parametric")))
    assert f"parametric models: 24; {24 - saved} to compute" in phstudy("run", study, cwd=tmp_path).stderr
    assert not parts.exists()
    assert "parametric models: 24; 0 to compute" in phstudy("run", study, cwd=tmp_path).stderr
    with h5py.File(tmp_path / "tees.h5", "r+") as file:
        file["devices/0_3/parameters"].attrs["C"] = 1.5001
    assert "parametric models: 24; 2 to compute" in phstudy("run", study, cwd=tmp_path).stderr


def test_the_example_of_the_manual(phstudy, root, tmp_path):
    (tmp_path / "configs").symlink_to(root / "configs")
    (tmp_path / "points.csv").write_text(examples("parametric.md", "csv")[0])
    for block in examples("parametric.md", "sh"):
        for line in block.splitlines():
            if "results/" in line or "configs/" in line:
                phstudy(*shlex.split(line, comments=True)[1:], cwd=tmp_path)
    with h5py.File(tmp_path / "results/parametric.h5") as file:
        assert file["parametric/full"].attrs["worst_left_out_error"] < 1.5e-3


@pytest.mark.parametrize(
    ("family", "over", "target"),
    [("crossing_modes", "tuning_pf", 3e-4), ("stub_filter", "stub_ps,spacing_ps", 1e-3)],
)
def test_the_reference_families(phstudy, shared_tool, tmp_path, family, over, target):
    shared_tool("families.py", tmp_path / "f", family, "--seed", 7)
    phstudy("fit", "f_known.h5", "--over", over, "--output", "out.h5", cwd=tmp_path, timeout=600)
    phstudy("sample", "out.h5", "--at", "f_between.csv", "--output", "at.h5", cwd=tmp_path)
    checked = shared_tool(
        "check_results.py", tmp_path / "at.h5", tmp_path / "f_between.h5", "--unseen", "--max-rms", target
    )
    assert "20 passed, 0 failed" in checked


def test_a_model_that_leaves_the_results_is_kept(phstudy, tmp_path):
    command = ["fit", write_tees(tmp_path / "tees.h5"), "--output", tmp_path / "out.h5"]
    phstudy(*command, "--over", "L,C")
    assert "1 model of earlier runs left" in phstudy(*command).stderr
    assert "holds no model over parameters" in sample(phstudy, tmp_path / "out.h5", GRID, status=2)[0].stderr
    assert "parametric models: 1; 0 to compute" in phstudy(*command, "--over", "L,C").stderr
    assert not list(tmp_path.glob("out.h5.kept/*"))
