"""phstudy generate, against the paper's samples and NumPy's own solution of each family."""

import json

import h5py
import numpy as np
import pytest
import scipy.linalg


@pytest.fixture
def generate(phstudy, tmp_path):
    """The devices of the given series, by name, as dictionaries of arrays and parameters."""

    def run(*series, options=()):
        (tmp_path / "families.yaml").write_text(json.dumps({"devices": series}))
        phstudy("generate", tmp_path / "families.yaml", "--output", tmp_path / "devices.h5", *options)
        with h5py.File(tmp_path / "devices.h5") as file:
            return {
                name: {key: item[()] for key, item in group.items() if key != "parameters"}
                | dict(group["parameters"].attrs)
                for name, group in file["devices"].items()
            }

    return run


def test_the_papers_circuits_are_the_reference_samples(phstudy, root, shared, tmp_path):
    phstudy("generate", root / "configs/families/paper.yaml", "--output", tmp_path / "paper.h5")
    with h5py.File(tmp_path / "paper.h5") as ours, h5py.File(shared / "data/paper.h5") as reference:
        assert set(ours["devices"]) == set(reference["devices"])
        for name, expected in reference["devices"].items():
            found = ours["devices"][name]
            np.testing.assert_allclose(2 * np.pi * found["frequency"][()], expected["frequency"], rtol=1e-13)
            np.testing.assert_allclose(found["response"], expected["response"], rtol=1e-11)
            np.testing.assert_array_equal(found["feedthrough"], expected["feedthrough"])


def test_coupled_lines_solve_the_telegraphers_equations(generate):
    sweep = {"from": "0 Hz", "to": "6 GHz", "samples": 13}
    device = generate(
        {"family": "coupled_lines", "parameters": {"lines": 3}, "sweep": sweep, "response": "Y", "z0": 75}
    )
    eye, beside = np.eye(3), np.eye(3, k=1) + np.eye(3, k=-1)
    for hertz, Y in zip(device["coupled_lines"]["frequency"], device["coupled_lines"]["response"]):
        s = 2j * np.pi * hertz
        series = (5 + 40 * (1 + 1j) * np.sqrt(hertz / 1e9)) * eye + s * 3.3e-7 * (eye + 0.15 * beside)
        shunt = 1e-3 * eye + s * 1.2e-10 * (eye - 0.08 * beside)
        chain = scipy.linalg.expm(-0.05 * np.block([[0 * eye, series], [shunt, 0 * eye]]))
        # Each column is one excitation: a unit voltage at one port, with the others shorted.
        near = np.vstack([np.eye(3, 6), Y[:3]])
        far = np.vstack([np.eye(3, 6, k=3), -Y[3:]])
        np.testing.assert_allclose(chain @ near, far, atol=1e-10)


def test_every_family_is_passive(phstudy, generate):
    names = [line for line in phstudy("generate", "--list").stdout.splitlines() if line[:1].isalpha()]
    assert len(names) == 7
    general = {"name": "general", "family": "random", "parameters": {"ports": 3, "reciprocal": 0}, "draws": 5}
    for name, device in generate(general, *({"family": name, "response": "S"} for name in names)).items():
        S = device["response"]
        assert np.linalg.norm(S, 2, axis=(1, 2)).max() < 1, name
        assert np.allclose(S, S.swapaxes(1, 2)) == (not name.startswith(("general", "paper_analytic"))), name


@pytest.mark.parametrize(
    "sweep", [{}, {"from": "1 kHz", "to": "1 GHz", "spacing": "log"}], ids=["linear", "log"]
)
def test_every_state_of_a_random_system_matters(generate, sweep):
    knobs = {"ports": [1, 4], "order": [1, 7, 40], "reciprocal": [0, 1]}
    for device in generate(
        {"family": "random", "parameters": knobs, "sweep": {"samples": 120, **sweep}}
    ).values():
        # The Loewner matrix's rank is the order. These weights make it approximate the Hankel operator.
        hertz, S, order = device["frequency"], device["response"], int(device["true_order"])
        s, weight = 1j * np.r_[hertz, -hertz], np.tile(np.sqrt(np.gradient(hertz) / np.pi), 2)
        H = np.concatenate([S, S.conj()])
        cauchy = np.outer(weight[::2], weight[1::2]) / np.subtract.outer(s[::2], s[1::2])
        blocks = (H[::2, None] - H[None, 1::2]) * cauchy[..., None, None]
        sigma = scipy.linalg.svdvals(blocks.swapaxes(1, 2).reshape(120 * S.shape[1], -1))
        assert sigma[order - 1] > 0.01 and sigma[order] < 1e-10, (order, S.shape, sigma[order - 1])


def test_grids_draws_and_seeds(generate):
    series = {
        "name": "ladder",
        "family": "rlc_ladder",
        "parameters": {"nodes": [2, 5], "resistance": {"uniform": [1, 2]}},
        "draws": 3,
        "noise": 1e-3,
        "sweep": {"from": "1 MHz", "to": "1 GHz", "samples": 4, "spacing": "log"},
    }
    devices = generate(series)
    assert list(devices) == [f"ladder_000{k}" for k in range(1, 7)]
    assert [device["true_order"] for device in devices.values()] == [3, 3, 3, 9, 9, 9]
    assert all(1 <= device["resistance"] <= 2 and device["noise"] == 1e-3 for device in devices.values())
    first = devices["ladder_0001"]
    np.testing.assert_allclose(first["frequency"], [1e6, 1e7, 1e8, 1e9])
    assert "feedthrough" not in first
    assert np.array_equal(generate(series)["ladder_0001"]["response"], first["response"])
    assert generate(series, options=["--seed", 2])["ladder_0001"]["resistance"] != first["resistance"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("family: ladder", "rlc_ladder"),
        ("{family: random, parameters: {port: 2}}", "ports"),
        ("{family: random, parameters: {ports: 2.5}}", "2.5"),
        ("{family: random, noise: -1}", "at least 0"),
        ("{family: random, noise: {log_uniform: [0, 1]}}", "positive"),
        ("{family: random, noise: {gauss: [0, 1]}}", "normal"),
        ("{family: random, sweep: {to: 5}}", "GHz"),
        ("{family: random, sweep: {from: 0 Hz, spacing: log}}", "0 Hz"),
        ("{family: random, sweep: {from: 1 THz}}", "below"),
        ("{family: random, draws: 10000000, noise: [0, 1]}", "at most"),
        ("{family: random, parameters: {ports: 256}, sweep: {samples: 1000000}}", "GiB"),
        ("{family: random, name: a/b}", "name"),
        ("{family: rlc_ladder, parameters: {ports: 9}}", "at least 9 nodes"),
        ("{family: coupled_lines, feedthrough: known}", "infinite frequency"),
        ("family: paper_rlc5", "taken"),
    ],
)
def test_a_mistake_names_its_line_and_writes_nothing(phstudy, tmp_path, entry, cause):
    (tmp_path / "bad.yaml").write_text(f"devices:\n  - family: paper_rlc5\n  - {entry}\n")
    message = phstudy("generate", "bad.yaml", "--output", "out.h5", status=2, cwd=tmp_path).stderr
    assert "bad.yaml:3" in message and cause in message
    assert [path.name for path in tmp_path.iterdir()] == ["bad.yaml"]


def test_measured_devices_are_replaced_only_when_asked(phstudy, root, tmp_path):
    command = ["generate", root / "configs/families/paper.yaml", "--output", tmp_path / "devices.h5"]
    phstudy(*command)
    with h5py.File(tmp_path / "devices.h5", "a") as file:
        del file.attrs["command"]
    before = (tmp_path / "devices.h5").read_bytes()
    assert "--force" in phstudy(*command, status=2).stderr
    assert (tmp_path / "devices.h5").read_bytes() == before
    phstudy(*command, "--force")
    assert (tmp_path / "devices.h5").read_bytes() != before
