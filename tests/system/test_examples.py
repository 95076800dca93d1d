"""The example studies, and the manual's ways to load a model."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from doc_examples import examples

# The paper's two-port at s = i.
ANALYTIC = 2 * np.eye(2) - np.linalg.inv(1j * np.eye(2) - [[-1, 1], [-1, -1]])
PRINT_H = "\nprint(*H.real.flat, *H.imag.flat)"


@pytest.fixture(scope="module")
def paper(phstudy, root, tmp_path_factory):
    """The folder in which configs/paper.yaml has run."""
    folder = tmp_path_factory.mktemp("paper")
    phstudy("run", root / "configs/paper.yaml", cwd=folder)
    return folder


def printed_matrix(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    real, imaginary = np.array(done.stdout.split(), dtype=float).reshape(2, 2, 2)
    return real + 1j * imaginary


def test_the_paper_study_reaches_the_reference_targets(paper, shared, shared_tool):
    data = shared / "data"
    report = shared_tool(
        "check_results.py",
        paper / "results/paper.h5",
        data / "paper.h5",
        "--targets",
        data / "paper_targets.csv",
    )
    assert "4 passed, 0 failed" in report


def test_the_paper_study_finds_the_papers_zeros(paper):
    expected = {
        "analytic": [np.sqrt(0.5) + 1j],
        "rlc5": [2.11289858, 1.59259839 + 10.07255612j, 0.53617893 + 17.36662434j],
    }
    with h5py.File(paper / "results/paper.h5") as results:
        for device, zeros in expected.items():
            found = results[f"cases/{device}@full"].attrs["spectral_zeros"]
            assert all(np.abs(found - zero).min() < 1e-7 for zero in [*zeros, *np.conj(zeros)])


def test_loading_with_h5py(paper):
    code = examples("library.md", "python")[0] + PRINT_H
    np.testing.assert_allclose(printed_matrix([sys.executable, "-c", code], paper), ANALYTIC, atol=1e-10)


def test_loading_into_pymor(phstudy, paper):
    python = phstudy.path.parents[1] / "peers/bin/python"
    if not python.exists():
        pytest.skip("pyMOR is not installed; .ci/run and benchmarks/run.sh put it into build/peers")
    load, convert = examples("library.md", "python")
    # This model's N is zero, which would hide a wrong sign.
    skew = np.array([[0, 0.5], [-0.5, 0]])
    code = f"{load}\nN = N + {skew.tolist()}\n{convert}{PRINT_H}"
    np.testing.assert_allclose(printed_matrix([python, "-c", code], paper), ANALYTIC + skew, atol=1e-10)


def test_loading_into_octave(phstudy, paper, need):
    octave = need("octave-cli")
    phstudy(*examples("library.md", "sh")[0].split()[1:], cwd=paper)
    code = examples("library.md", "matlab")[0] + "printf('%.15g ', real(H.'), imag(H.'))"
    np.testing.assert_allclose(
        printed_matrix([octave, "--norc", "--eval", code], paper), ANALYTIC, atol=1e-10
    )


def test_the_family_file_of_the_manual(phstudy, tmp_path):
    (tmp_path / "families.yaml").write_text(examples("generate.md", "yaml")[0])
    assert "41 devices" in phstudy("generate", "families.yaml", "--output", "devices.h5", cwd=tmp_path).stdout


def test_the_demo_fits_every_device_to_its_noise(phstudy, root, tmp_path):
    phstudy("run", root / "configs/demo.yaml", ranks=2, cwd=tmp_path, timeout=300)
    assert (tmp_path / "results/demo.html").stat().st_size > 0
    with (
        h5py.File(tmp_path / "results/demo.h5") as results,
        h5py.File(tmp_path / "results/demo.devices.h5") as data,
    ):
        summary = results["summary"]
        noise = [data["devices"][name]["parameters"].attrs["noise"] for name in summary["device"]]
        assert len(noise) == 36 * 3
        assert (summary["rms_error"][()] / noise).max() < 1.2
