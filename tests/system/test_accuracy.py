"""The reference devices, checked from the stored matrices by the outside checker."""

import h5py
import pytest


def summary_by_device(path):
    with h5py.File(path) as file:
        columns = {
            name: data.asstr()[()] if data.dtype.kind in "OS" else data[()]
            for name, data in file["summary"].items()
        }
    return {
        device: {name: values[row] for name, values in columns.items()}
        for row, device in enumerate(columns["device"])
    }


@pytest.fixture(scope="module")
def measured(phstudy, shared, tmp_path_factory):
    results = tmp_path_factory.mktemp("measured") / "r.h5"
    phstudy("fit", shared / "data/devices.h5", "--output", results, ranks=2)
    return results


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_paper_examples_on_every_grid(phstudy, shared, shared_tool, tmp_path, ranks):
    data, results = shared / "data", tmp_path / "r.h5"
    phstudy(
        "fit", data / "paper.h5", "-o", results, "--method", "exact", "--ranks-per-case", ranks, ranks=ranks
    )
    shared_tool("check_results.py", results, data / "paper.h5", "--targets", data / "paper_targets.csv")
    assert {case["ranks"] for case in summary_by_device(results).values()} == {ranks}


def test_measured_devices_reach_their_targets(measured, shared, shared_tool):
    targets = ["--targets", shared / "data/devices_targets.csv", "--total-order", 700]
    assert "12 passed" in shared_tool("check_results.py", measured, shared / "data/devices.h5", *targets)


def test_faulty_measurements_are_diagnosed(measured):
    cases = summary_by_device(measured)
    probe, lowpass = cases["probe_sign_flips"], cases["lowpass_25C"]
    assert (probe["status"], probe["diagnosis"]) == ("inaccurate", "discontinuous")
    assert "S(2,1) jumps by 180 degrees" in probe["message"]
    assert (lowpass["status"], lowpass["diagnosis"]) == ("inaccurate", "active")
    assert lowpass["passive_error_bound"] == pytest.approx(1.7e-2, rel=0.03)
    assert cases["splitter_3port"]["diagnosis"] == "non-causal"
    assert cases["vna_4port"]["status"] == "ok"


def test_parts_of_the_bands_give_true_models_in_both_forms(phstudy, shared, shared_tool, tmp_path):
    devices = shared / "data/devices.h5"
    with h5py.File(devices) as file:
        sweeps = {name: device["frequency"][()] for name, device in file["devices"].items()}
    bands = "".join(
        f"  - {{name: {name}_part, from: {hertz[len(hertz) // 3]} Hz, to: {hertz[len(hertz) // 2]} Hz, "
        f"devices: [{name}]}}\n"
        for name, hertz in sweeps.items()
    )
    (tmp_path / "study.yaml").write_text(f'inputs: ["{devices}"]\nbands:\n{bands}fit: {{form: [Z, Y]}}\n')
    phstudy("run", tmp_path / "study.yaml", "--output", tmp_path / "r.h5", ranks=2)
    assert "24 passed" in shared_tool("check_results.py", tmp_path / "r.h5", devices)
