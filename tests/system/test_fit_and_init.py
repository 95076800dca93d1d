"""The two ways to start: `fit` with no study file, and `init`, which writes one."""

import json
import re
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest
import scipy.io
import yaml
from studies import add_device, summary

HERTZ = np.linspace(1e7, 1e9, 100)


def reflection(hertz):
    """Of 20 ohm in series with 100 ohm and 5 pF in parallel."""
    impedance = 20 + 1 / (0.01 + 2j * np.pi * hertz * 5e-12)
    return (impedance - 50) / (impedance + 50)


def write_part(path):
    path.parent.mkdir(exist_ok=True)
    values = reflection(HERTZ)
    np.savetxt(path, np.c_[HERTZ, values.real, values.imag], header="Hz S RI R 50")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_part(tmp_path / "part.s1p")
    return tmp_path


def test_fit_writes_what_the_outputs_name_asks_for(phstudy, folder):
    phstudy("fit", "part.s1p", "-o", "out/m.cir", ranks=2)
    assert re.search(r"^\.subckt part p1 ref", Path("out/m.cir").read_text(), re.MULTILINE)
    assert summary(phstudy, "out/m.h5")["part@full"]["order"] == "1"
    for name in ("m.s1p", "m.mat", "m.html"):
        assert phstudy("fit", "part.s1p", "-q", "-o", f"out/{name}").stdout == ""
    hertz, real, imaginary = np.loadtxt("out/m.s1p", comments=["!", "#"]).T
    assert np.allclose(real + 1j * imaginary, reflection(hertz), atol=1e-8)
    assert scipy.io.loadmat("out/m.mat")["J"].shape == (1, 1)
    assert "</html>" in Path("out/m.html").read_text()
    assert {path.name for path in Path("out").iterdir()} == {"m.cir", "m.h5", "m.s1p", "m.mat", "m.html"}


def test_fit_to_an_export_loses_no_file(phstudy, folder):
    write_part(folder / "vendor.s1p")
    with h5py.File("lab.h5", "w") as file:
        add_device(file, "d")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for line, cause in [
        ("part.s1p -o part.s1p --force", "also an input"),
        ("part.s1p -o vendor.s1p", "--force"),
        ("part.s1p lab.h5 -o m.cir", "there are 2 cases"),
        ("part.s1p -o m.cir --order 1:3:1", "there are 3 cases"),
    ]:
        assert cause in phstudy("fit", *line.split(), status=2).stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before

    phstudy("fit", "lab.h5", "-o", "lab.cir", "--force")
    assert (folder / "lab.h5").read_bytes() == before[folder / "lab.h5"]
    assert list(summary(phstudy, "lab.results.h5")) == ["d@full"]
    phstudy("fit", "part.s1p", "-o", "vendor.s1p", "--force")
    assert "phstudy" in Path("vendor.s1p").read_text()


def test_fit_says_when_the_export_was_not_written(phstudy, folder):
    assert "the results are in m.h5" in phstudy("fit", "part.s1p", "-o", "m.s2p", status=1).stderr
    phstudy("fit", "part.s1p", "-o", "m.cir", "--from", "2GHz", status=1)
    assert not list(folder.glob("m.[cs]*"))


def test_fit_limits_and_splits_the_band(phstudy, folder):
    def edges(*flags):
        phstudy("fit", "part.s1p", "-o", "m.h5", *flags)
        with h5py.File("m.h5") as file:
            return {
                name: (case.attrs["f_min_hz"], case.attrs["f_max_hz"]) for name, case in file["cases"].items()
            }

    assert edges("--from", "200MHz", "--to", "0.5 GHz") == {"part@band": (2e8, 5e8)}
    parts = edges("--from", "10MHz", "--to", "1GHz", "--split", "2", "--spacing", "log")
    assert parts == {"part@band_1": (1e7, 1e8), "part@band_2": (1e8, 1e9)}


def test_the_stored_study_repeats_a_fit(phstudy, folder):
    phstudy(
        "fit", "part.s1p", "-o", "m.h5", "--target-error", "-60dB:-40dB:20dB,0.3dB,2%", "--dc-value", 70 / 170
    )
    targets = [case.split("=")[1] for case in summary(phstudy, "m.h5")]
    assert targets == ["-60dB", "-40dB", "0.3dB", "2%"]
    with h5py.File("m.h5") as file:
        stored = file.attrs["study"]
    Path("again.yaml").write_text(stored)
    assert "0 to compute" in phstudy("run", "again.yaml").stderr


def test_init_writes_a_study_that_runs_with_every_key_switched_on(phstudy, folder):
    for degrees in (10, 20, 30, 40, 50):
        write_part(folder / f"lot #1/part_{degrees}C.s1p")
    files = sorted(Path("lot #1").iterdir())
    phstudy("init", *files, "part.s1p", "--name-pattern", "{kind}_{heat}C", "-o", "studies/lot.yaml")
    study = folder / "studies/lot.yaml"
    text = study.read_text()
    assert yaml.safe_load(text)["inputs"] == ["../lot #1/*.s1p", "../part.s1p"]
    phstudy("run", study, cwd="/")
    assert len(summary(phstudy, "studies/results/lot.h5")) == 6

    first, rest = text.split("\n", 1)
    schema = json.loads(Path(first.split("$schema=")[1]).read_text())
    study.write_text(re.sub(r"^( *)# ", r"\1", rest, flags=re.MULTILINE))
    switched_on = yaml.safe_load(study.read_text())
    jsonschema.validate(switched_on, schema)
    assert set(switched_on["fit"]) == set(schema["definitions"]["fit"]["properties"])
    assert switched_on["parametric"] == {"over": ["heat"]}
    assert "30 cases" in phstudy("check", study).stdout

    some = yaml.safe_load(phstudy("init", *files[:4], "-o", "-").stdout)
    assert some["inputs"] == [str(file) for file in files[:4]]


def test_init_replaces_nothing_unasked_and_warns_of_bad_inputs(phstudy, folder):
    Path("study.yaml").write_text("mine")
    assert "--force" in phstudy("init", "part.s1p", status=2).stderr
    assert "gone.s2p" in phstudy("init", "gone.s2p", "--force", status=2).stderr
    assert "also an input" in phstudy("init", "part.s1p", "-o", "part.s1p", "--force", status=2).stderr
    assert Path("study.yaml").read_text() == "mine"
    Path("broken.s2p").write_text("1 2 3")
    assert "broken.s2p" in phstudy("init", "broken.s2p", "--force").stderr
    assert yaml.safe_load(Path("study.yaml").read_text())["inputs"] == ["broken.s2p"]
