"""Bad input fails its own case or the start of the run, with the cause, on 1 and on 3 ranks."""

import re
import resource

import h5py
import numpy as np
import pytest
from studies import add_device, summary, write_study


def replace(group, name, values, **options):
    attributes = dict(group[name].attrs)
    del group[name]
    group.create_dataset(name, data=values, **options).attrs.update(attributes)


def poke(name, value):
    def change(group):
        group[name][3] = value

    return change


def keep_samples(count):
    def change(group):
        for name in ("frequency", "response"):
            replace(group, name, group[name][:count])

    return change


def declare_huge(group):
    replace(group, "frequency", None, shape=(10**9,), dtype=float, chunks=(1024,))
    replace(group, "response", None, shape=(10**9, 8, 8), dtype=complex, chunks=(16, 8, 8))


def dangle(group):
    del group["response"]
    group["response"] = h5py.SoftLink("/nowhere")


def as_matlab(group):
    replace(group, "response", group["response"][()].view([("real", float), ("imag", float)]))


BROKEN = {
    "nan": (poke("response", np.nan), "NaN"),
    "infinite": (poke("frequency", np.inf), "infinit"),
    "negative": (poke("frequency", -1.0), "negative"),
    "one_sample": (keep_samples(1), "too few samples"),
    "no_samples": (keep_samples(0), "no samples"),
    "not_square": (lambda group: replace(group, "response", np.ones((40, 1, 2), complex)), "square"),
    "mismatched": (lambda group: replace(group, "response", np.ones((39, 1, 1), complex)), "40 frequencies"),
    "text": (lambda group: replace(group, "frequency", [b"x"] * 40), "numbers"),
    "no_unit": (lambda group: group["frequency"].attrs.pop("unit"), "unit"),
    "zero_z0": (lambda group: group.create_dataset("z0", data=[0.0]), "z0"),
    "negative_z0": (lambda group: group.create_dataset("z0", data=[-50.0]), "z0"),
    "huge": (declare_huge, "limit"),
    "dangling": (dangle, "dangling"),
}
BAD_NAMES = {"nested/name": ("nested", "'/'"), "..": ("..", "name"), "two\nlines": ("two\\nlines", "name")}
ORDINARY = {
    "plain": lambda group: None,
    "single": lambda group: replace(group, "response", group["response"][()].astype(np.complex64)),
    "real_valued": lambda group: replace(group, "response", np.full((40, 1, 1), 25.0)),
    "compressed": lambda group: replace(group, "response", group["response"][()], compression="gzip"),
    "vector": lambda group: replace(group, "response", group["response"][:, 0, 0]),
    "matlab": as_matlab,
}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))


@pytest.mark.parametrize(("ranks", "per_case"), [(None, 1), (3, 1), (3, 3)])
def test_a_broken_device_fails_its_own_case(phstudy, tmp_path, ranks, per_case):
    bands = "bands: [{name: full}, {name: empty, from: 5 GHz, devices: plain}]"
    (tmp_path / "study.yaml").write_text(f"inputs: ['*.h5']\noutput: out/r.h5\n{bands}")
    with h5py.File(tmp_path / "devices.h5", "w") as file:
        for name, (change, _) in BROKEN.items():
            change(add_device(file, name))
        for name in BAD_NAMES:
            add_device(file, name)
        for name, change in ORDINARY.items():
            change(add_device(file, name))
    (tmp_path / "truncated.h5").write_bytes((tmp_path / "devices.h5").read_bytes()[:3000])
    (tmp_path / "not_hdf5.h5").write_text("hello")
    (tmp_path / "link.h5").symlink_to("gone.h5")

    arguments = ["run", tmp_path / "study.yaml", "--ranks-per-case", per_case]
    phstudy(*arguments, ranks=ranks, status=1, timeout=60, preexec_fn=cap_memory)
    rows = {(row["device"], row["band"]): row for row in summary(phstudy, tmp_path / "out/r.h5").values()}
    causes = {(name, "full"): cause for name, (_, cause) in BROKEN.items()}
    causes |= {(name, "full"): cause for name, cause in BAD_NAMES.values()}
    causes |= {
        ("truncated", "full"): "truncated",
        ("not_hdf5", "full"): "not an HDF5",
        ("link", "full"): "link",
    }
    causes[("plain", "empty")] = "band is empty"
    assert {case for case, row in rows.items() if row["status"] == "failed"} == set(causes)
    for case, cause in causes.items():
        # The file's and the device's own names must not count as the cause.
        said = re.sub(r"^\S+\.h5: (/devices/\S*: )?", "", rows[case]["message"])
        assert cause in said, rows[case]["message"]
    for name in ("compressed", "vector", "matlab"):
        assert rows[name, "full"]["rms_error"] == rows["plain", "full"]["rms_error"]
    assert len(rows) == len(causes) + len(ORDINARY)


@pytest.mark.parametrize("ranks", [None, 3])
@pytest.mark.parametrize(
    ("text", "flags", "causes"),
    [
        ("inputs: devices.h5\nfit:\n  methd: exact", [], ["study.yaml:3", "did you mean method"]),
        ("inputs: devices.h5\nbands: [{name: a, to: 2 GHs}]", [], ["study.yaml:2", "MHz, GHz, THz, rad/s"]),
        ("inputs:\n  - devices.h5\n  - gone.s2p", [], ["study.yaml:3", "gone.s2p"]),
        ("inputs: devices.h5", ["-o", "devices.h5", "--force"], ["also an input"]),
        ("inputs: devices.h5", ["-o", "devices.h5/r.h5"], ["cannot create", "Not a directory"]),
        ("inputs: devices.h5", ["--bogus"], ["--bogus"]),
    ],
)
def test_a_bad_study_is_reported_once_before_any_work(phstudy, tmp_path, ranks, text, flags, causes):
    write_study(tmp_path, 1).write_text(text)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    quick_end = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}
    done = phstudy(
        "run", "study.yaml", *flags, ranks=ranks, status=2, cwd=tmp_path, timeout=60, env=quick_end
    )
    lines = [line for line in done.stderr.splitlines() if causes[0] in line]
    assert len(lines) == 1, done.stderr
    assert all(cause in lines[0] for cause in causes), lines
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_summary_says_what_a_file_is_not(phstudy, tmp_path):
    study = write_study(tmp_path, 1)
    for path, cause in [
        (tmp_path / "devices.h5", "device file"),
        (study, "not an HDF5"),
        ("gone.h5", "no such file"),
    ]:
        assert cause in phstudy("summary", path, status=2).stderr
