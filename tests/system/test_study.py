"""run, fit, check and summary, from the command line."""

import csv
import io
import os
import pty
import re
import shutil

import h5py
import numpy as np
import pytest
from studies import add_device, computed, models, summary, write_study

SWEEP = """bands:
  - {name: full}
  - {name: low, to: 600 MHz}
fit: {order: [auto, 4]}"""


@pytest.fixture(scope="module")
def swept(phstudy, tmp_path_factory):
    """The folder of a finished study of 6 devices, 2 bands and 2 orders, and what it printed."""
    folder = tmp_path_factory.mktemp("swept")
    return folder, phstudy("run", write_study(folder, 6, SWEEP), ranks=2)


def test_models_pass_the_outside_check(swept, shared_tool):
    folder, done = swept
    assert "24 passed, 0 failed" in shared_tool("check_results.py", folder / "out.h5", folder / "devices.h5")
    assert done.stdout.count("24 cases: ") == 1
    assert sorted(path.name for path in folder.iterdir()) == ["devices.h5", "out.h5", "study.yaml"]


def test_a_case_stores_its_curves_and_they_agree_with_its_matrices(swept):
    with h5py.File(swept[0] / "out.h5") as file:
        case = file["cases/d002@low,order=4"]
        row = list(file["summary/case"].asstr()).index("d002@low,order=4")
        poles = np.linalg.eigvals((case["J"][()] - case["R"][()]) @ case["Q"][()])
        assert np.allclose(np.sort(poles.imag), np.sort(case.attrs["poles"].imag), rtol=1e-6)
        assert case.attrs["zero_directions"].shape == (1, len(case.attrs["spectral_zeros"]))
        hertz, error = case["error"][()].T
        inside = hertz <= case.attrs["f_max_hz"]
        assert np.sqrt(np.mean(error[inside] ** 2)) == pytest.approx(file["summary/rms_error"][row])
        assert np.sqrt(np.mean(error[~inside] ** 2)) == pytest.approx(file["summary/rms_error_outside"][row])
        assert {"singular_values", "margin", "preview", "z0"} <= {*case, *case.attrs}


def test_statistics_agree_with_numpy(swept, phstudy):
    with h5py.File(swept[0] / "out.h5") as file:
        errors = file["summary/rms_error"][()]
        for table, column in [
            ("by_band", file["summary/band"].asstr()[()]),
            ("by_setting/order", file["summary/setting_order"].asstr()[()]),
            ("by_parameter/lot", np.array([f"{lot:g}" for lot in file["summary/parameter_lot"]])),
        ]:
            group = file["statistics"][table]
            assert sum(group["count"]) == 24
            for row, value in enumerate(group["value"].asstr()):
                stored = [group[f"rms_error_{name}"][row] for name in ("median", "p95", "worst")]
                assert stored == pytest.approx(np.percentile(errors[column == value], [50, 95, 100]))
    printed = phstudy("summary", swept[0] / "out.h5", "--statistics", "--csv").stdout
    assert float(next(csv.DictReader(io.StringIO(printed)))["rms_error_worst"]) == errors.max()
    assert [float(row["rms_error"]) for row in summary(phstudy, swept[0] / "out.h5").values()] == list(errors)


def test_the_stored_study_gives_the_same_models_on_other_ranks(swept, phstudy, tmp_path):
    with h5py.File(swept[0] / "out.h5") as file:
        (tmp_path / "stored.yaml").write_text(file.attrs["study"])
        assert phstudy("--version").stdout.split() == ["phstudy", file.attrs["version"]]
        assert (file.attrs["format_version"], file.attrs["seed"]) == (1, 1)
    phstudy("run", tmp_path / "stored.yaml", "--output", tmp_path / "again.h5")
    assert models(tmp_path / "again.h5") == models(swept[0] / "out.h5")


def test_more_ranks_than_cases_on_grids(phstudy, tmp_path):
    write_study(tmp_path, 1)
    errors = []
    for ranks, size in [(None, 1), (4, 3)]:
        output = tmp_path / f"{size}.h5"
        phstudy("fit", tmp_path / "devices.h5", "-o", output, "--ranks-per-case", size, ranks=ranks)
        row = summary(phstudy, output)["d000@full"]
        assert int(row["ranks"]) == size
        errors.append(float(row["rms_error"]))
    assert errors[1] == pytest.approx(errors[0], rel=0.05)


def test_fit_takes_settings_as_flags_and_keeps_other_results(phstudy, tmp_path):
    write_study(tmp_path, 1)
    arguments = ["fit", "devices.h5", "-o", "r.h5", "--order", "2,4", "--form", "y"]
    phstudy(*arguments, cwd=tmp_path)
    rows = summary(phstudy, tmp_path / "r.h5")
    assert [(name, row["form"]) for name, row in rows.items()] == [
        (f"d000@full,order={n}", "Y") for n in (2, 4)
    ]
    phstudy(*arguments, "r.h5", cwd=tmp_path)
    assert computed(tmp_path / "r.h5") == 0
    phstudy(*arguments, "--restart", cwd=tmp_path)
    assert computed(tmp_path / "r.h5") == 2

    with h5py.File(tmp_path / "other.h5", "w") as file:
        add_device(file, "=other,1")
    assert "other devices" in phstudy("fit", "other.h5", "-o", "r.h5", cwd=tmp_path, status=2).stderr
    assert summary(phstudy, tmp_path / "r.h5").keys() == rows.keys()
    phstudy("fit", "other.h5", "-o", "r.h5", "--force", cwd=tmp_path)
    assert list(summary(phstudy, tmp_path / "r.h5")) == ["'=other,1@full"]


def test_models_that_leave_the_results_are_counted_kept_and_reused(phstudy, tmp_path):
    for seed, name in enumerate("abc"):
        with h5py.File(tmp_path / f"{name}.h5", "w") as file:
            add_device(file, name, seed)

    def fit(*arguments):
        return phstudy("fit", *arguments, "-o", "r.h5", cwd=tmp_path).stderr

    fit("a.h5", "b.h5", "c.h5")
    before = models(tmp_path / "r.h5")
    assert "2 models of earlier runs left r.h5, kept in r.h5.kept" in fit("a.h5")
    (kept,) = (tmp_path / "r.h5.kept").iterdir()
    assert list(summary(phstudy, kept)) == ["b@full", "c@full"]
    assert " 0 to compute" in fit("a.h5", "b.h5", "c.h5")
    assert models(tmp_path / "r.h5") == before


@pytest.mark.parametrize("level", ["funneled", "multiple"])
def test_every_thread_level_gives_the_same_models(swept, phstudy, tmp_path, level):
    phstudy(
        "run", swept[0] / "study.yaml", "-o", tmp_path / "r.h5", ranks=2, env={"PHSTUDY_MPI_THREADS": level}
    )
    assert models(tmp_path / "r.h5") == models(swept[0] / "out.h5")


def test_a_case_at_its_time_limit_keeps_a_model_until_it_has_more_time(phstudy, tmp_path):
    study = write_study(tmp_path, 0, "fit: {target_error: 2.0e-3}")
    with h5py.File(tmp_path / "devices.h5", "w") as file:
        add_device(file, "d000", samples=1000, resonances=15, ports=3, noise=1e-4)
    phstudy("run", study, "--case-time-limit", "1ms")
    row = summary(phstudy, tmp_path / "out.h5")["d000@full"]
    assert row["status"] == "inaccurate" and "time-limit" in row["diagnosis"]
    assert float(row["time_limit"]) == pytest.approx(1e-3)
    phstudy("run", study)
    row = summary(phstudy, tmp_path / "out.h5")["d000@full"]
    assert (row["status"], row["time_limit"]) == ("ok", "")


def test_under_mpirun_a_shared_command_runs_once_and_different_ones_each(swept, phstudy, tmp_path):
    results = swept[0] / "out.h5"
    assert phstudy("summary", results, ranks=2).stdout.count("24 cases: ") == 1

    def exports(*names):
        first, second = (
            ["export", results, "--case", f"{name}@full,order=4", "--format", "mat", "-o", f"{name}.mat"]
            for name in names
        )
        return [*first, ":", "-n", "1", phstudy.path, *second]

    phstudy(*exports("d000", "d001"), ranks=1, cwd=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d000.mat", "d001.mat"]
    assert "'nothing@" in phstudy(*exports("d002", "nothing"), ranks=1, cwd=tmp_path, status=2).stderr


def test_check_lists_cases_and_writes_nothing(swept, phstudy, tmp_path):
    study = write_study(tmp_path, 2, "bands: [{name: full}, {name: far, from: 1 THz, devices: d001}]")
    printed = phstudy("check", study, status=1, ranks=2).stdout
    assert printed.count("d000@full") == 1
    assert re.search(r"d001@far .* will fail: the band holds none", printed)
    assert re.search(r"sbatch --ntasks=1 --mem-per-cpu=\d+M --time=0:\d\d:00", printed)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["devices.h5", "study.yaml"]
    assert "0 to compute" in phstudy("check", swept[0] / "study.yaml").stdout


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(phstudy, tmp_path, terminal):
    study = write_study(tmp_path, 5, endless=True)
    reader, writer = pty.openpty() if terminal else os.pipe()
    process = phstudy.start("run", study, ranks=2, stderr=writer)
    os.close(writer)
    shown = b""
    try:
        while b" left" not in shown:
            shown += os.read(reader, 1000) or pytest.fail(shown.decode())
    finally:
        phstudy.stop(process)
        os.close(reader)
    assert re.search(rb"[1-9]\d*/20005 cases", shown)
    assert (b"\r[" in shown) == terminal


def test_the_output_may_be_a_link_or_an_empty_file(swept, phstudy, tmp_path):
    shutil.copy(swept[0] / "out.h5", tmp_path / "real.h5")
    (tmp_path / "link.h5").symlink_to("real.h5")
    phstudy("run", swept[0] / "study.yaml", "-o", tmp_path / "link.h5")
    assert (tmp_path / "link.h5").is_symlink()
    assert computed(tmp_path / "real.h5") == 0
    (tmp_path / "empty.h5").touch()
    phstudy("run", write_study(tmp_path, 1), "-o", tmp_path / "empty.h5")
