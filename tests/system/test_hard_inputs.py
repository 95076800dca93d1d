"""Awkward and large devices of the reference data, fitted whole and held against their truth."""

import h5py
import numpy as np
import pytest


@pytest.fixture(scope="module")
def awkward(shared_tool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    shared_tool("awkward_files.py", folder, "--seed", 5)
    return folder


def fitted(phstudy, folder, name, *flags):
    """The case's attributes, its Z and S at the truth's frequencies, and the true S."""
    output = folder / f"{name}{len(flags)}.h5"
    phstudy("fit", folder / f"{name}.s2p", "-o", output, *flags)
    with h5py.File(folder / "truth.h5") as truth, h5py.File(output) as results:
        hertz, true = (truth["devices"][name][key][()] for key in ("frequency", "response"))
        (case,) = results["cases"].values()
        J, R, Q, G, P, S, N = (case[key][()] for key in "JRQGPSN")
        attributes = dict(case.attrs)
    shifted = 2j * np.pi * hertz[:, None, None] * np.eye(len(J)) - (J - R) @ Q
    H = (G + P).T @ Q @ np.linalg.solve(shifted, np.broadcast_to(G - P, (len(hertz), *G.shape))) + S + N
    Z = H if attributes["form"] == "Z" else np.linalg.inv(H)
    matched = 50 * np.eye(len(S))
    return attributes, Z, np.linalg.solve(Z + matched, Z - matched), true


@pytest.mark.parametrize("name", ["cable", "coarse_cable"])
def test_a_coarsely_swept_cable_is_fitted_with_a_remark(phstudy, awkward, name):
    case, _, S, true = fitted(phstudy, awkward, name)
    assert np.sqrt(np.mean(abs(S - true) ** 2)) < 1e-2
    assert case["status"] == "ok" and "coarse" in case["message"]


@pytest.mark.parametrize("name", ["rail_shunt_noisy", "deep_stop_band"])
def test_a_small_transmission_is_held_by_default(phstudy, awkward, name):
    case, _, S, true = fitted(phstudy, awkward, name)
    assert case["status"] == "ok"
    assert max(abs(S[:, 1, 0] / true[:, 1, 0] - 1)) < 0.1


def test_a_noisy_rail_in_shunt_gives_its_impedance(phstudy, awkward):
    _, Z, _, true = fitted(phstudy, awkward, "rail_shunt_noisy", "--measured-as", "shunt-through")
    through = true[:, 1, 0]
    assert max(abs(Z[:, 0, 0] / (25 * through / (1 - through)) - 1)) < 0.03


def test_large_devices_reach_their_targets(phstudy, shared, shared_tool, tmp_path):
    names = ["channel_2ns", "planes_48"]
    devices, results, targets = tmp_path / "d.h5", tmp_path / "r.h5", tmp_path / "targets.csv"
    shared_tool("hard_devices.py", devices, *names, "--seed", 3)
    head, *rows = (shared / "data/large_targets.csv").read_text().splitlines()
    targets.write_text("\n".join([head, *(row for row in rows if row.split(",")[0] in names)]))
    phstudy("fit", devices, "-o", results, "--target-error", 1e-3)
    assert "2 passed" in shared_tool("check_results.py", results, devices, "--targets", targets)


def test_a_clean_channel_goes_past_its_aim_to_hold_the_crosstalk(phstudy, shared_tool, tmp_path):
    devices, results = tmp_path / "d.h5", tmp_path / "r.h5"
    shared_tool("hard_devices.py", devices, "channel_2ns")
    phstudy("fit", devices, "-o", results)
    with h5py.File(results) as file:
        (case,) = file["cases"].values()
        assert case.attrs["status"] == "ok", case.attrs["message"]
        assert len(case["J"]) < 800
