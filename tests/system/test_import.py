"""phstudy import on the reference data, on HDF5 as other tools write it, and on bad input."""

import os
import resource
import subprocess
import sys

import h5py
import numpy as np
import pytest

HERTZ = np.linspace(1e6, 1e9, 40)
LOWPASS = 1 / (1 + 1j * HERTZ / 3e8)
RESPONSE = LOWPASS[:, None, None] * np.array([[0.1, 0.2], [0.5, 0.3]])


def add_device(file, name, unit="Hz", parameter="S", options=None, **datasets):
    """A good two-port, unless arguments replace its parts; None leaves one out."""
    group = file.create_group(f"devices/{name}")
    for key, value in {"frequency": HERTZ, "response": RESPONSE, **datasets}.items():
        if isinstance(value, dict):
            group.create_dataset(key, **value)
        elif isinstance(value, np.ndarray):
            group.create_dataset(key, data=value, **(options or {}))
        elif value is not None:
            group[key] = value
    if parameter is not None:
        group.attrs["parameter"] = parameter
    if unit is not None:
        group["frequency"].attrs["unit"] = unit
    return group


def changed(values, index, value):
    copy = values.copy()
    copy[index] = value
    return copy


def cap_memory():
    """Well below what any of the declared sizes would take."""
    resource.setrlimit(resource.RLIMIT_AS, (700 << 20, 700 << 20))


@pytest.mark.parametrize(
    "folder, expected", [("touchstone", "touchstone_expected.h5"), ("devices", "devices.h5")]
)
def test_reference_files(phstudy, shared, shared_tool, tmp_path, folder, expected):
    done = phstudy("import", *sorted((shared / "data" / folder).iterdir()), "--output", tmp_path / "d.h5")
    assert done.stderr == ""
    assert " 0 failed" in shared_tool("check_import.py", tmp_path / "d.h5", shared / "data" / expected)


def test_ordinary_hdf5_is_simply_read(phstudy, tmp_path):
    matlab = np.zeros(RESPONSE.shape, [("imag", "<f8"), ("real", "<f8")])
    matlab["real"], matlab["imag"] = RESPONSE.real, RESPONSE.imag
    steps = np.repeat(RESPONSE[::10], 10, axis=0)
    variants = {
        "single": ({"frequency": HERTZ.astype("f4"), "response": RESPONSE.astype("c8")}, RESPONSE),
        "big_endian": (
            {"frequency": HERTZ.round().astype(">i8"), "response": RESPONSE.astype(">c16")},
            RESPONSE,
        ),
        "real": ({"response": RESPONSE.real, "z0": 50}, RESPONSE.real),
        "gzip": ({"options": {"compression": "gzip", "shuffle": True, "fletcher32": True}}, RESPONSE),
        "lzf": ({"response": steps, "options": {"compression": "lzf"}}, steps),
        "growing": (
            {"response": {"data": RESPONSE, "maxshape": (None, 2, 2), "chunks": (7, 1, 2)}},
            RESPONSE,
        ),
        "vector": ({"response": LOWPASS, "feedthrough": 0.0}, LOWPASS[:, None, None]),
        "matlab": ({"frequency": HERTZ[None], "response": matlab, "z0": np.full((2, 1), 50.0)}, RESPONSE),
        "fixed_strings": ({"unit": np.bytes_("Hz"), "parameter": np.array([b"S"], "S4")}, RESPONSE),
        "radians": ({"frequency": 2 * np.pi * HERTZ, "unit": "rad/s"}, RESPONSE),
        "descending": ({"frequency": HERTZ[::-1], "response": RESPONSE[::-1]}, RESPONSE),
        "z0_by_frequency": ({"z0": np.full((40, 2), 50 + 0j)}, RESPONSE),
        "linked": ({"response": h5py.SoftLink("/devices/gzip/response")}, RESPONSE),
    }
    with h5py.File(tmp_path / "in.mat", "w", userblock_size=512, libver="latest") as file:
        for name, (parts, _) in variants.items():
            add_device(file, name, **parts)
        assert file["devices/lzf/response"].id.get_storage_size() < steps.nbytes / 2
        file.create_group("devices/real/parameters").attrs.update(
            lot=b"A", turns=np.int8(3), aged=True, list=[1, 2]
        )
    done = phstudy("import", tmp_path / "in.mat", "--output", tmp_path / "out.h5")
    assert "'list' is not one number or string" in done.stderr
    with h5py.File(tmp_path / "out.h5") as file:
        for name, (_, expected) in variants.items():
            device = file["devices"][name]
            np.testing.assert_allclose(device["response"], expected, rtol=1e-6, err_msg=name)
            np.testing.assert_allclose(device["frequency"], HERTZ, rtol=1e-6, err_msg=name)
            assert (device["z0"][()] == 50).all()
        assert dict(file["devices/real/parameters"].attrs) == {"lot": "A", "turns": 3, "aged": "TRUE"}


BROKEN = {
    "nan": ({"response": changed(RESPONSE, (4, 0, 1), np.nan)}, "sample 5 (1.03462e+08 Hz) holds NaN"),
    "infinite": ({"frequency": changed(HERTZ, 39, np.inf)}, "sample 40 is NaN or infinite"),
    "negative": ({"frequency": changed(HERTZ, 0, -1)}, "is negative"),
    "empty": ({"frequency": HERTZ[:0], "response": RESPONSE[:0]}, "no samples"),
    "oblong": ({"response": np.zeros((40, 2, 3))}, "must be square"),
    "short": ({"response": RESPONSE[:30]}, "40 frequencies need (40, ports, ports)"),
    "reversed": ({"response": RESPONSE.T}, "reverse the order"),
    "text": ({"response": np.full(40, b"1")}, "must hold real numbers"),
    "records": ({"response": np.zeros(40, [("mag", "f8"), ("deg", "f8")])}, "{r, i} or {real, imag}"),
    "no_response": ({"response": None}, "'response' is missing"),
    "no_unit": ({"unit": None}, "'unit' (Hz or rad/s) is missing"),
    "odd_unit": ({"unit": "rpm"}, "the unit is 'rpm'"),
    "numeric_unit": ({"unit": 1}, "must be one string"),
    "no_parameter": ({"parameter": None}, "'parameter' (S, Z or Y) is missing"),
    "odd_parameter": ({"parameter": "T"}, "must be S, Z or Y"),
    "zero_z0": ({"z0": [50, 0]}, "z0 of port 2 is 0"),
    "negative_z0": ({"z0": -50}, "z0 of port 1 is -50"),
    "long_z0": ({"z0": [50, 50, 50]}, "the response has 2 ports"),
    "complex_z0": ({"z0": [50 + 1j, 50]}, "must be real"),
    "odd_feedthrough": ({"feedthrough": np.eye(3)}, "the response has 2 ports"),
    "dangling": ({"response": h5py.SoftLink("/nowhere")}, "dangling link"),
    "loop": ({"response": h5py.SoftLink("/devices/loop/response")}, "loop of links"),
    "external": ({"response": h5py.ExternalLink("other.h5", "/x")}, "external link into 'other.h5'"),
    "raw": ({"response": {"shape": (40,), "dtype": "f8", "external": [("raw.bin", 0, 320)]}}, "other files"),
    "unwritten": ({"response": {"shape": (40, 2, 2), "dtype": "c16"}}, "never written"),
    "lot/a": ({}, "cannot hold a '/'"),
    "..": ({}, "holds '..'"),
    "two\nlines": ({}, "holds a newline"),
}


@pytest.fixture
def bad_inputs(tmp_path):
    """A folder with one good device, and what must be said of each of the others."""
    folder = tmp_path / "in"
    folder.mkdir()
    with h5py.File(folder / "devices.h5", "w") as file:
        add_device(file, "good")
        for name, (parts, _) in BROKEN.items():
            add_device(file, name, **parts)
        file["devices/gone"] = h5py.SoftLink("/nowhere")
        file["devices/dataset"] = HERTZ
    whole = (folder / "devices.h5").read_bytes()
    (folder / "truncated.h5").write_bytes(whole[: len(whole) // 2])
    (folder / "words.h5").write_text("not HDF5")
    (folder / "link.s2p").symlink_to("missing.s2p")
    (folder / "cut.s2p").write_text("# GHz S RI\n1 0 0 1 0")
    os.mkfifo(folder / "pipe.csv")
    causes = {name.split("/")[0].replace("\n", "\\n"): cause for name, (_, cause) in BROKEN.items()}
    causes.update(
        gone="dangling link", dataset="must be a group", truncated="truncated", words="not an HDF5 file"
    )
    causes.update(link="dangling link", cut="line 2: the data ends", pipe="not a regular file")
    return folder, causes


def test_bad_devices_are_named_and_the_rest_imported(phstudy, bad_inputs, tmp_path):
    folder, causes = bad_inputs
    lines = phstudy("import", folder, "--output", tmp_path / "out.h5", status=1).stderr.splitlines()
    assert len(lines) == len(causes)
    for name, cause in causes.items():
        assert any(name in line and cause in line and str(folder) in line for line in lines), (name, lines)
    with h5py.File(tmp_path / "out.h5") as file:
        assert list(file["devices"]) == ["good"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_bad_devices_fail_their_own_cases(phstudy, bad_inputs, tmp_path, ranks):
    folder, causes = bad_inputs
    (folder / "single.s1p").write_text("# GHz S RI\n1 0.5 0\n")
    phstudy("fit", folder, "--output", tmp_path / "r.h5", ranks=ranks, status=1)
    with h5py.File(tmp_path / "r.h5") as file:
        cases = {case.attrs["device"]: dict(case.attrs) for case in file["cases"].values()}
    assert cases.pop("good")["status"] != "failed"
    assert cases.keys() == {*causes, "single"}
    for name, cause in {**causes, "single": "sample"}.items():
        assert cases[name]["status"] == "failed" and cause in cases[name]["message"], name


def test_huge_declarations_are_refused_before_allocation(phstudy, tmp_path):
    def declared(*shape, dtype="c16", **options):
        return {"shape": shape, "dtype": dtype, **options}

    packed = {"chunks": (1, 1000, 1000), "compression": "gzip"}
    causes = {"samples": "above the limit", "ports": "above the limit", "values": "above the limit"}
    causes.update(overflow="above the limit", unwritten="never written", partly="only 1 of its 100 chunks")
    causes.update(z0="has 2 ports", virtual="virtual")
    with h5py.File(tmp_path / "in.h5", "w") as file:
        add_device(file, "good")
        add_device(
            file,
            "samples",
            frequency=declared(10**11, dtype="f8", chunks=True),
            response=declared(10**11, chunks=True),
        )
        add_device(file, "ports", response=declared(40, 10**5, 10**5, chunks=True))
        add_device(file, "values", frequency=np.arange(1e6), response=declared(10**6, 1000, 1000, **packed))
        add_device(file, "overflow", response=declared(40, 2**32, 2**32, chunks=(1, 1, 1)))
        add_device(file, "unwritten", frequency=np.arange(100.0), response=declared(100, 1000, 1000))
        add_device(file, "partly", frequency=np.arange(100.0), response=declared(100, 1000, 1000, **packed))[
            "response"
        ][0, 0, 0] = 1
        add_device(file, "z0", z0=declared(10**10, dtype="f8", chunks=True))
        layout = h5py.VirtualLayout((40,), "f8")
        layout[:] = h5py.VirtualSource("other.h5", "x", (40,))
        add_device(file, "virtual", response=None).create_virtual_dataset("response", layout)
        # Within the limits and all written, but larger than the memory there is.
        zeros = add_device(
            file, "zeros", frequency=np.arange(100.0), response=declared(100, 1000, 1000, **packed)
        )["response"]
        _, chunk = file["devices/partly/response"].id.read_direct_chunk((0, 0, 0))
        for k in range(100):
            zeros.id.write_direct_chunk((k, 0, 0), chunk)
        causes["zeros"] = "not enough memory"
    with open(tmp_path / "sparse.s2p", "wb") as file:
        file.truncate(5 << 30)
    (tmp_path / "wide.ts").write_text(
        "[Version] 2.0\n#\n[Number of Ports] 1000\n[Number of Frequencies] 100\n1 0 0\n"
    )
    (tmp_path / "commas.csv").write_text("," * 10**6)
    causes.update(sparse="above the limit", wide="the data ends", commas="above the limit")

    done = phstudy(
        "import", tmp_path, "--output", tmp_path / "out/d.h5", status=1, preexec_fn=cap_memory, timeout=20
    )
    lines = done.stderr.replace(str(tmp_path), "").splitlines()
    assert len(lines) == len(causes)
    for name, cause in causes.items():
        assert any(f"/{name}" in line and cause in line for line in lines), (name, lines)


def test_flags_state_what_files_leave_open(phstudy, tmp_path):
    for lot in "ab":
        (tmp_path / lot).mkdir()
        (tmp_path / lot / "coil_25C.csv").write_text("Frequency;Real;Imag\n1,5;3;4\n2,5;3;5\n")
    inputs = ["import", "a", "b", "--output", "d.h5", "--name-pattern", "{lot}/*_{celsius}C"]
    assert "--parameter" in phstudy(*inputs, cwd=tmp_path, status=2).stderr
    assert "Hz, kHz" in phstudy(*inputs, "--frequency-unit", "kilo", cwd=tmp_path, status=2).stderr
    assert not (tmp_path / "d.h5").exists()
    phstudy(*inputs, "--parameter", "Z", "--frequency-unit", "kHz", cwd=tmp_path)
    with h5py.File(tmp_path / "d.h5") as file:
        assert list(file["devices"]) == ["a_coil_25C", "b_coil_25C"]
        assert dict(file["devices/b_coil_25C/parameters"].attrs) == {"lot": "b", "celsius": 25}
        assert list(file["devices/b_coil_25C/frequency"]) == [1500, 2500]


def test_only_its_own_output_is_replaced_unasked(phstudy, tmp_path):
    source, foreign = tmp_path / "a.s1p", tmp_path / "foreign.h5"
    source.write_text("#\n1 0 0\n")
    for _ in range(2):
        assert "1 of 1" in phstudy("import", tmp_path, "--output", tmp_path / "own.h5").stdout
    with h5py.File(foreign, "w") as file:
        add_device(file, "precious")
    before = foreign.read_bytes()
    assert "--force" in phstudy("import", source, "--output", foreign, status=2).stderr
    assert "also an input" in phstudy("import", source, "--output", source, "--force", status=2).stderr
    assert "No such file" in phstudy("import", tmp_path / "none.s2p", "--output", foreign, status=2).stderr
    assert foreign.read_bytes() == before
    phstudy("import", source, "--output", foreign, "--force")
    assert foreign.read_bytes() != before


@pytest.mark.parametrize("name", ["real.h5", "last.npz", "rows.s64p"])
def test_a_large_device_is_held_only_once(phstudy, tmp_path, name):
    def peak_bytes(samples):
        hertz, values = np.arange(samples, 0.0, -1), np.ones((samples, 64, 64), "f4")
        source = tmp_path / name
        if name == "real.h5":
            with h5py.File(source, "w") as file:
                add_device(file, "large", frequency=hertz, response=values)
        elif name == "last.npz":
            np.savez(source, f=hertz, S=np.moveaxis(values, 0, 2).copy())
        else:
            matrix = ("0.1250000 0 " * 64 + "\n") * 64
            source.write_text("# Hz S RI\n" + "".join(f"{f} {matrix}" for f in hertz))
        # A child's peak starts from its parent's size, so a small process stands between.
        measure = "import resource as r, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
        command = phstudy.command("import", source, "--output", tmp_path / "out.h5")
        return 1024 * int(
            subprocess.check_output([sys.executable, "-c", measure, *command], timeout=300).split()[-1]
        )

    assert peak_bytes(404) - peak_bytes(4) < 1.4 * 400 * 64 * 64 * 16
