"""The tutorial's commands, run as they stand, and what it says of their results."""

import re
import subprocess

import h5py
import pytest
from doc_examples import examples


@pytest.fixture(scope="module")
def tutorial(phstudy, root, need, tmp_path_factory):
    """The tutorial's folder after its last command, and all that the commands printed."""
    need("ngspice")
    checkout = tmp_path_factory.mktemp("checkout")
    (checkout / "scripts").symlink_to(root / "scripts")
    (checkout / "build").symlink_to(phstudy.path.parents[1])
    folder = checkout / "results/tutorial"
    folder.mkdir(parents=True)
    (folder / "lowpass.yaml").write_text(*examples("tutorial.md", "yaml"))
    (folder / "pulse.cir").write_text(*examples("tutorial.md", "spice"))
    script = "".join(examples("tutorial.md", "sh"))
    done = subprocess.run(["bash", "-ec", script], cwd=checkout, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder, done.stdout


def column(path, name):
    with h5py.File(path) as file:
        values = [value.decode() if isinstance(value, bytes) else value for value in file["summary"][name]]
        return dict(zip(file["summary/case"].asstr(), values))


def test_one_measurement_is_bad_and_a_band_mends_it(tutorial):
    folder, _ = tutorial
    errors = column(folder / "first.h5", "rms_error")
    assert errors.pop("lowpass_5@full") > 1e-2
    assert list(errors.values()) == pytest.approx([2.8e-4] * 5, rel=0.15)
    assert [case for case, status in column(folder / "first.h5", "status").items() if status != "ok"] == [
        "lowpass_5@full"
    ]
    for quoted in examples("tutorial.md", "text")[1].splitlines():
        assert quoted.removesuffix(" ...") in column(folder / "first.h5", "message")["lowpass_5@full"]
    assert column(folder / "mended.h5", "rms_error") == {"lowpass_5@band": pytest.approx(2.8e-4, rel=0.15)}


def test_the_narrow_band_needs_fewer_states(tutorial):
    folder, _ = tutorial
    assert list(column(folder / "lowpass.h5", "status").values()) == ["ok"] * 12
    orders = column(folder / "lowpass.h5", "order")
    narrow, wide = (sum(orders[f"lowpass_{k}@{band}"] for k in range(1, 7)) for band in ["low", "wide"])
    assert narrow < wide
    assert all((folder / page).stat().st_size > 0 for page in ["first.html", "lowpass.html"])


def test_the_pulse_settles_at_the_level_of_the_coils_resistance(tutorial):
    folder, printed = tutorial
    assert examples("tutorial.md", "text")[2].splitlines()[0] in printed
    settled, peak = (
        float(re.search(rf"^{name} += +(\S+)", printed, re.M)[1]) for name in ["settled", "peak"]
    )
    assert settled == pytest.approx(100 / 101.6, abs=0.005) and peak / settled == pytest.approx(1.1, abs=0.04)
    assert "<svg" in (folder / "pulse.svg").read_text()


def test_troubleshooting_explains_every_diagnosis(root):
    """The keywords are those that the page on results files promises."""
    row = re.search(r"^\| `diagnosis` \|(.*)", (root / "docs/results.md").read_text(), re.M)[1]
    explained = re.findall(r"^### `(.+)`$", (root / "docs/troubleshooting.md").read_text(), re.M)
    assert set(explained) == set(re.findall(r"`([a-z-]+)`", row))
