"""Every command opens the results file and the device file that version 0.1.0 wrote."""

import shutil

import h5py
import numpy as np
import pytest
from studies import computed, models, summary


@pytest.fixture
def old(root, tmp_path):
    return shutil.copytree(root / "tests/system/release_0.1.0", tmp_path / "old")


def test_summary_shows_every_stored_value_and_leaves_newer_columns_empty(phstudy, old):
    rows = list(summary(phstudy, old / "results.h5").values())
    with h5py.File(old / "results.h5") as file:
        assert file.attrs["version"] == "0.1.0"
        for name, column in file["summary"].items():
            shown = [row[name] for row in rows]
            if h5py.check_string_dtype(column.dtype):
                assert shown == list(column.asstr()), name
            else:
                np.testing.assert_array_equal([float(cell or "nan") for cell in shown], column, name)
        newer = rows[0].keys() - file["summary"].keys()
    assert "worst_relative_error" in newer
    assert {row[name] for row in rows for name in newer} == {""}
    assert "3 ok, 2 inaccurate, 1 failed" in phstudy("summary", old / "results.h5").stdout


def test_report_lists_every_case(phstudy, old):
    phstudy("report", old / "results.h5", "-o", old / "report.html")
    page = (old / "report.html").read_text()
    assert all(name in page for name in ("line_0001", "line_0002", "tank", "the band is empty"))


@pytest.mark.parametrize(("kind", "name"), [("spice", "a.cir"), ("touchstone", "a.s2p"), ("mat", "a.mat")])
def test_export_writes_a_stored_model(phstudy, old, kind, name):
    phstudy("export", old / "results.h5", "--case", "line_0002@full", "--format", kind, "-o", old / name)
    assert (old / name).stat().st_size > 0


def test_the_device_file_is_imported_checked_and_fitted(phstudy, old):
    phstudy("import", old / "devices.h5", "-o", old / "again.h5")
    with h5py.File(old / "devices.h5") as before, h5py.File(old / "again.h5") as after:
        for name, device in before["devices"].items():
            np.testing.assert_array_equal(after["devices"][name]["response"], device["response"])
            assert dict(after["devices"][name]["parameters"].attrs) == dict(device["parameters"].attrs)
    assert "6 cases of 3 devices" in phstudy("check", old / "study.yaml", status=1).stdout
    phstudy("fit", old / "devices.h5", "-o", old / "new.h5")
    assert [row["status"] for row in summary(phstudy, old / "new.h5").values()] == ["ok"] * 3


def test_a_run_computes_the_old_models_anew_and_keeps_them(phstudy, old):
    before = models(old / "results.h5")
    assert "5 models of earlier runs left" in phstudy("run", old / "study.yaml", status=1).stderr
    assert computed(old / "results.h5") == 6
    (kept,) = (old / "results.h5.kept").iterdir()
    assert models(kept) == before
