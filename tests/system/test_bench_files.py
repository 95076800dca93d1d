"""Files as benches write them: instruments' tables, NumPy and MATLAB arrays, and the flaws of a measurement."""

import re
import subprocess
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io

HERTZ = np.linspace(1e6, 1e9, 7)
# No two entries alike, so that any mix-up of the indices shows.
S = (np.arange(63).reshape(7, 3, 3) + 1) / 200 * np.exp(-1j * HERTZ / 1e9)[:, None, None]
Z = S[:, 0, 1]


def devices_in(path):
    with h5py.File(path) as file:
        return {
            name: {
                "parameter": device.attrs["parameter"],
                **{key: device[key][()] for key in ("frequency", "response", "z0")},
            }
            for name, device in file["devices"].items()
        }


def cases_in(path):
    with h5py.File(path) as file:
        return {case.attrs["device"]: dict(case.attrs) for case in file["cases"].values()}


def test_instruments_files_import_from_their_folder(phstudy, shared, shared_tool, tmp_path):
    done = phstudy("import", shared / "data/instruments", "--output", tmp_path / "d.h5")
    assert done.stderr == ""
    expected = shared / "data/instruments_expected.h5"
    assert "6 passed, 0 failed" in shared_tool("check_import.py", tmp_path / "d.h5", expected)


def test_instruments_files_with_decimal_commas_or_cut_short(phstudy, shared, tmp_path):
    expected = {}
    with h5py.File(shared / "data/instruments_expected.h5") as file:
        for name in "gamry.DTA", "biologic.mpt", "zplot.z", "powersuite.txt":
            text = (shared / "data/instruments" / name).read_bytes().rstrip()
            stem = name.split(".")[0]
            values = file[f"devices/{stem}/response"][()]
            (tmp_path / f"comma_{name}").write_bytes(re.sub(rb"(\d)\.(\d)", rb"\1,\2", text))
            (tmp_path / f"cut_{name}").write_bytes(text[: text.rindex(b"\n") + 12])
            expected[f"comma_{stem}"] = values
            expected[f"cut_{stem}"] = values[:-1] if stem == "powersuite" else values[1:]
    phstudy("import", tmp_path, "--output", tmp_path / "d.h5")
    found = devices_in(tmp_path / "d.h5")
    for name, values in expected.items():
        np.testing.assert_allclose(found[name]["response"], values, rtol=1e-12, err_msg=name)


def save_mat_73(path, **arrays):
    """As MATLAB's -v7.3 stores arrays: in HDF5 behind a header, with their indices reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            stored = np.ascontiguousarray(np.atleast_2d(array).T)
            file[name] = stored.view([("real", "f8"), ("imag", "f8")]) if np.iscomplexobj(array) else stored


def test_arrays_of_numpy_and_matlab(phstudy, tmp_path):
    last = np.moveaxis(S, 0, 2)
    entries = {f"S{i + 1}{j + 1}": S[:, i, j] for i in range(3) for j in range(3)}
    np.savez(
        tmp_path / "plain.npz", f=HERTZ, s=S, z0=np.full((7, 3), 50 + 0j), note="lot 7", junk=np.array([{}])
    )
    np.savez_compressed(tmp_path / "packed.npz", freq_GHz=HERTZ / 1e9, S=S.astype(">c8"), z0=50)
    np.savez(tmp_path / "fortran.npz", omega=2 * np.pi * HERTZ, S=np.asfortranarray(S))
    np.savez(tmp_path / "last.npz", frequency=HERTZ / 1e6, unit="MHz", response=last.copy(), parameter="S")
    np.savez(
        tmp_path / "entries.npz",
        f_hz=HERTZ.round().astype("i8")[::-1],
        **{k: v[::-1] for k, v in entries.items()},
    )
    scipy.io.savemat(tmp_path / "first.mat", {"f": HERTZ, "S": S, "cells": np.array([1, "a"], object)})
    scipy.io.savemat(
        tmp_path / "zipped.mat", {"freq": HERTZ[:, None], "H": last, "parameter": "S"}, do_compression=True
    )
    scipy.io.savemat(
        tmp_path / "struct.mat", {"dut": {"Frequencies": HERTZ, "empty": [], "S": last}}, do_compression=True
    )
    save_mat_73(tmp_path / "hdf.mat", f=HERTZ, S=last)
    np.savez(tmp_path / "z_whole.npz", f=HERTZ, Z=Z, s=2j * np.pi * HERTZ)
    np.savez(tmp_path / "z_parts.npz", f=HERTZ, Zreal=Z.real, Zimag=Z.imag)
    scipy.io.savemat(
        tmp_path / "z_polar.mat", {"f": HERTZ, "Z_mag": abs(Z), "phase_deg": np.angle(Z, deg=True)}
    )
    np.savetxt(tmp_path / "z_text.txt", np.column_stack([HERTZ, Z]), header="f_Hz Z")
    expected = {path.stem for path in tmp_path.iterdir()}
    # A folder's other files are no devices.
    scipy.io.savemat(tmp_path / "model.mat", {"A": np.eye(3), "B": np.ones((3, 1))})
    (tmp_path / "README.txt").write_text("Frequency sweeps of lot 7\n1 2 3\n")

    phstudy("import", tmp_path, "--output", tmp_path / "d.h5")
    found = devices_in(tmp_path / "d.h5")
    assert found.keys() == expected
    for name, device in found.items():
        one_port = name.startswith("z_")
        assert device["parameter"] == ("Z" if one_port else "S"), name
        np.testing.assert_allclose(
            device["response"], Z[:, None, None] if one_port else S, rtol=1e-6, err_msg=name
        )
        np.testing.assert_allclose(device["frequency"], HERTZ, rtol=1e-6, err_msg=name)


def test_a_mat_file_of_octave(phstudy, need, tmp_path):
    script = "f = uint16(1:4); Y = reshape(1:16, 2, 2, 4) * (1 + 2i); z0 = [25 75]; save -v7 o.mat f Y z0"
    subprocess.run(
        [need("octave"), "--no-gui", "--norc", "--eval", script], cwd=tmp_path, check=True, timeout=120
    )
    phstudy("import", tmp_path / "o.mat", "--output", tmp_path / "d.h5")
    device = devices_in(tmp_path / "d.h5")["o"]
    assert (device["response"][1] == np.array([[5, 7], [6, 8]]) * (1 + 2j)).all()
    assert list(device["z0"]) == [25, 75] and list(device["frequency"]) == [1, 2, 3, 4]


def test_unusable_arrays_are_refused_with_the_cause(phstudy, tmp_path):
    np.savez(tmp_path / "unnamed.npz", HERTZ, S)
    np.savez(tmp_path / "rivals.npz", f=HERTZ, S=S, Z=S)
    np.savez(tmp_path / "short.npz", f=HERTZ, S=S[:5])
    np.savez(tmp_path / "decibels.npz", f=HERTZ, S_db=S.real)
    np.savez(tmp_path / "timed.npz", t=HERTZ, v=HERTZ)
    np.savez(tmp_path / "varying.npz", f=HERTZ, S=Z, z0=HERTZ)
    np.savez(tmp_path / "flipped.npz", f=HERTZ, S=S)
    scipy.io.savemat(tmp_path / "flipped_zip.mat", {"f": HERTZ, "S": S}, do_compression=True)
    for name, suffix in ("flipped", ".npz"), ("flipped_zip", ".mat"):
        content = bytearray((tmp_path / (name + suffix)).read_bytes())
        (tmp_path / f"cut_{suffix[1:]}{suffix}").write_bytes(content[:-100])
        content[-300] ^= 1
        (tmp_path / (name + suffix)).write_bytes(content)
    with zipfile.ZipFile(tmp_path / "vast.npz", "w") as archive, archive.open("S.npy", "w") as member:
        np.lib.format.write_array_header_1_0(
            member, {"descr": "<c16", "fortran_order": False, "shape": (10**6, 99, 99)}
        )
    (tmp_path / "text.mat").write_text("# Created by Octave\n" * 9)
    causes = {
        "unnamed": "--parameter",
        "rivals": "could each be the response",
        "short": "'S' (5, 3, 3)",
        "decibels": "one complex array",
        "timed": "no vector is named as the frequency",
        "varying": "the same at every frequency",
        "flipped": "CRC",
        "flipped_zip": "damaged",
        "cut_npz": "truncated",
        "cut_mat": "truncated",
        "vast": "declares more values",
        "text": "-v7",
    }
    lines = phstudy(
        "import", *tmp_path.iterdir(), "--output", tmp_path / "d.h5", status=2
    ).stderr.splitlines()
    for name, cause in causes.items():
        assert any(f"/{name}." in line and cause in line for line in lines), (name, lines)
    phstudy(
        "import",
        tmp_path / "unnamed.npz",
        tmp_path / "rivals.npz",
        "--parameter",
        "Z",
        "--output",
        tmp_path / "d.h5",
    )
    assert {device["parameter"] for device in devices_in(tmp_path / "d.h5").values()} == {"Z"}


@pytest.fixture(scope="module")
def awkward(shared_tool, tmp_path_factory):
    """The folder of flawed files, and the true device behind each."""
    folder = tmp_path_factory.mktemp("awkward")
    shared_tool("awkward_files.py", folder, "--seed", 4)
    with h5py.File(folder / "truth.h5") as file:
        return folder, {name: device["response"][()] for name, device in file["devices"].items()}


def test_flaws_are_mended_to_the_truth(phstudy, awkward, tmp_path):
    folder, truth = awkward
    files = [
        folder / name for name in ("one_path.s2p", "zeros_at_dc.s2p", "idle_rows.csv", "mislabelled.s2p")
    ]
    done = phstudy(
        "import", *files, "--fill", "symmetric", "--value-format", "RI", "--output", tmp_path / "d.h5"
    )
    assert "1 placeholder row at 0 Hz" in done.stderr and "5 placeholder rows at 0 Hz" in done.stderr
    for name, device in devices_in(tmp_path / "d.h5").items():
        expected = truth[name][1:] if name == "zeros_at_dc" else truth[name]
        np.testing.assert_allclose(device["response"], expected, rtol=1e-7, atol=1e-9, err_msg=name)

    phstudy(
        "import", folder / "rail_shunt.s2p", "--measured-as", "shunt-through", "--output", tmp_path / "d.h5"
    )
    reflection = truth["rail_shunt"][:, 0, 0]
    rail = devices_in(tmp_path / "d.h5")["rail_shunt"]["response"][:, 0, 0]
    np.testing.assert_allclose(rail, -25 * (1 + reflection) / reflection, rtol=1e-6)


def test_a_case_says_what_was_wrong_with_its_file(phstudy, awkward, tmp_path):
    folder, _ = awkward
    files = [folder / f"{name}.s2p" for name in ("one_path", "transmission_only", "mislabelled")]
    done = phstudy("fit", *files, "--order", 8, "--output", tmp_path / "r.h5", status=1)
    cases = cases_in(tmp_path / "r.h5")
    for name, entries in ("one_path", "S12 and S22"), ("transmission_only", "S11, S12 and S22"):
        for text in done.stderr, cases[name]["message"]:
            assert re.search(f"{entries} are zero.*--fill symmetric", text)
    assert re.search("magnitudes are negative.*write RI", cases["mislabelled"]["message"])


def test_a_study_fills_a_one_path_measurement(phstudy, awkward, tmp_path):
    folder, truth = awkward
    study = tmp_path / "study.yaml"
    study.write_text(
        f"name: s\ninputs: ['{folder}/one_path.s2p']\ninput_options: {{fill: symmetric}}\noutput: r.h5\n"
    )
    assert "zero at every" not in phstudy("run", study).stderr
    with h5py.File(tmp_path / "r.h5") as file:
        (case,) = file["cases"].values()
        J, R, Q, G, P, D, N = (case[name][()] for name in "JRQGPSN")
        s = 2j * np.pi * np.linspace(0, 3e9, 301)[1:, None, None]
        H = (G + P).T @ Q @ np.linalg.solve(s * np.eye(len(J)) - (J - R) @ Q, (G - P)[None]) + D + N
        x, sign = (H / 50, 1) if case.attrs["form"] == "Z" else (H * 50, -1)
    model = sign * np.linalg.solve(x + np.eye(2), x - np.eye(2))
    assert abs(model - truth["one_path"]).max() < 1e-4
