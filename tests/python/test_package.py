"""The package with NumPy alone."""

import _thread
import os
import pickle
import re
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import phstudy

HERTZ = np.geomspace(1e6, 1e10, 30)


def tank(ohms=100.0, hertz=HERTZ):
    return 10 + ohms / (1 + 2j * np.pi * hertz * ohms * 1e-11)


def test_the_model_is_port_hamiltonian_and_gives_every_parameter(model, two_port):
    hertz, Z, S = two_port
    assert (model.order, model.ports) == (2, 2)
    assert_allclose(model.J, -model.J.T)
    W = np.block([[model.R, model.P], [model.P.T, model.S]])
    assert np.linalg.eigvalsh(W)[0] >= -1e-12 * np.linalg.norm(W)
    for parameter, truth in ("S", S), ("Z", Z), ("Y", np.linalg.inv(Z)):
        assert_allclose(model.response(hertz[::-1], parameter), truth[::-1], rtol=1e-6)
    A, B, C, D = model.state_space()
    assert_allclose(C @ np.linalg.solve(2e9j * np.pi * np.eye(2) - A, B) + D, model.response(1e9, model.form))
    assert_allclose(
        model.response(hertz, z0=50), np.linalg.solve(Z + 50 * np.eye(2), Z - 50 * np.eye(2)), rtol=1e-6
    )
    assert model.response([]).shape == (0, 2, 2)
    assert (pickle.loads(pickle.dumps(model)).response(hertz) == model.response(hertz)).all()


def test_a_resistor_and_arrays_of_any_layout():
    result = phstudy.fit([3, 1, 2], np.array([7, 0, 7, 0, 7], "i2")[::2], "z")
    assert_allclose(result.model.response([0, 1e9], "Z"), 7, rtol=1e-6)


def test_settings_and_the_band_take_effect():
    spoilt = np.where(HERTZ > 1e9, 500, tank())
    result = phstudy.fit(
        HERTZ,
        spoilt,
        "Z",
        band=(None, "1 GHz"),
        form="Y",
        method="robust",
        target_error="1%",
        dc_value=111.0,
        weights=[(0, 1e7, 0.5)],
        seed=np.int64(3),
    )
    model = result.model
    assert model.form == "Y" and model.dc_supplied and model.f_max_hz == HERTZ[HERTZ <= 1e9][-1]
    assert_allclose(model.response(0, "Z"), 111, rtol=1e-4)
    assert_allclose(
        result.error_by_sample, abs(model.response(HERTZ, "Z")[:, 0, 0] - spoilt), rtol=1e-4, atol=1e-7
    )


def test_it_has_every_setting_of_the_program_and_its_types(program, tmp_path):
    phstudy.fit(HERTZ, tank(), "Z").model.export(tmp_path / "a.s1p")
    program("fit", tmp_path / "a.s1p", "--output", tmp_path / "r.h5")
    stored = re.search(r"fit: \{(.*)\}", phstudy.read_results(tmp_path / "r.h5").study)[1]
    assert set(re.findall(r"(\w+):", stored)) == set(phstudy.fit_settings())
    assert all(f"{name}: " in phstudy.fit.__doc__ for name in phstudy.fit_settings())
    assert all(getattr(phstudy, name).__doc__ for name in phstudy.__all__)
    stubs = (Path(phstudy.__file__).parent / "_core.pyi").read_text()
    assert set(re.findall(r"^(?:def |class |)(\w+)[(:]", stubs, re.M)) == {
        name for name in dir(phstudy._core) if name[0] != "_"
    }
    assert (Path(phstudy.__file__).parent / "py.typed").exists()


@pytest.mark.parametrize(
    "arguments, keywords, cause",
    [
        ((HERTZ,), {}, "hertz and values"),
        ((HERTZ, tank()[1:]), {}, "(30, ports, ports)"),
        ((HERTZ, np.ones((30, 2, 3))), {}, "the shape (30, 2, 3)"),
        ((HERTZ, ["x"] * 30), {}, "must hold numbers"),
        ((HERTZ, tank() * np.nan), {}, "sample 1 (1e+06 Hz) holds NaN"),
        ((-HERTZ, tank()), {}, "negative"),
        ((1j * HERTZ, tank()), {}, "hertz must be real"),
        (([], []), {}, "no samples"),
        (([1, 2], [1, 1]), {}, "too few samples"),
        ((HERTZ, tank(), "T"), {}, "'S', 'Z' or 'Y'"),
        ((HERTZ, tank(), "S", -50), {}, "z0 is -50"),
        ((HERTZ, tank(), "S", [50, 50]), {}, "2 values for 1 ports"),
        ((HERTZ, tank()), {"target_eror": 1e-3}, "did you mean target_error"),
        ((HERTZ, tank()), {"order": -1}, "order"),
        ((HERTZ, tank()), {"order": [2, 4]}, "one value"),
        ((HERTZ, tank()), {"method": "quick"}, "robust"),
        ((HERTZ, tank()), {"band": (2e9, 1e9)}, "below 'from'"),
        ((HERTZ, tank()), {"band": (2e10, None)}, "the band is empty"),
        ((HERTZ, tank()), {"band": 1e9}, "(from, to)"),
        ((HERTZ, tank()), {"weights": [(0, 1, -1)]}, "weights.weight"),
        ((HERTZ, tank()), {"time_limit": 0}, "time_limit"),
        ((HERTZ, tank()), {"measured_as": "shunt-through"}, "this is a 1-port"),
    ],
)
def test_bad_input_names_its_cause(arguments, keywords, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        phstudy.fit(*arguments, **keywords)


def test_a_spoilt_model_is_refused(model):
    for spoilt, cause in (replace(model, G=model.G[:1]), "shapes"), (replace(model, S=-model.S), "passive"):
        with pytest.raises(ValueError, match=cause):
            spoilt.response(1e9)


def test_a_fixture_and_its_missing_entries():
    forward = (2 * tank() / (2 * tank() + 50))[:, None, None] * np.array([[0, 0], [1, 0]])
    assert_allclose(
        phstudy.fit(HERTZ, forward, measured_as="shunt-through").model.response(0, "Z"), 110, rtol=1e-6
    )
    with pytest.warns(phstudy.DataWarning, match="S11, S12 and S22 are zero") as caught:
        assert "are zero" in phstudy.fit(HERTZ, forward, order=2).message
    assert caught[0].filename == __file__


def test_exports(model, two_port, tmp_path):
    assert model.export(tmp_path / "m.cir", name="dut") == "dut"
    assert ".subckt dut p1 p2 ref" in (tmp_path / "m.cir").read_text()
    model.export(tmp_path / "m.ts")
    (device,) = phstudy.read_devices(tmp_path / "m.ts")
    assert_allclose(device.values, two_port[2], rtol=1e-5)
    assert list(device.z0) == [25, 75] and phstudy.fit(device).model.device == "m"
    (tmp_path / "mine.cir").write_text("precious")
    with pytest.raises(FileExistsError, match="force=True"):
        model.export(tmp_path / "mine.cir")
    with pytest.raises(ValueError, match="names no format"):
        model.export(tmp_path / "m.xyz")
    with pytest.raises(ValueError, match="mine.cir: there are no samples"):
        phstudy.read_devices(tmp_path / "mine.cir")
    model.export(tmp_path / "mine.cir", force=True)


def test_a_model_over_parameters(tmp_path):
    known = np.linspace(80, 120, 7)
    result = phstudy.fit_parametric([(HERTZ, tank(ohms), "Z") for ohms in known], {"ohms": known})
    assert result.model.ranges == {"ohms": (80, 120)}
    assert [device.point["ohms"] for device in result.devices] == list(known)
    assert_allclose(result.model.at(ohms=93).response(HERTZ, "Z")[:, 0, 0], tank(93), rtol=1e-2)
    with pytest.warns(phstudy.DataWarning, match="ohms"):
        result.model.at(ohms=200)
    with pytest.raises(ValueError, match="a value for each of"):
        result.model.at(volts=1)
    with pytest.raises(ValueError, match="celsius"):
        phstudy.fit_parametric([(HERTZ, tank(), "Z")] * 3, "celsius")
    assert result.model.export(tmp_path / "m.cir", name="tank") == "tank"


def test_results_files(program, tmp_path, monkeypatch):
    for ohms in range(80, 121, 10):
        np.savez(tmp_path / f"tank_{ohms}.npz", f_hz=HERTZ, Z=tank(ohms))
    program(
        "fit", tmp_path, "--name-pattern", "tank_{ohms}", "--over", "ohms", "--output", tmp_path / "over.h5"
    )
    (family,) = phstudy.read_results(tmp_path / "over.h5").parametric.values()
    assert_allclose(family.model.at(ohms=95).response(0, "Z"), 105, rtol=1e-2)

    (tmp_path / "broken.s1p").write_text("#")
    program("fit", tmp_path, "--name-pattern", "tank_{ohms}", "--output", tmp_path / "r.h5", status=1)
    monkeypatch.setitem(sys.modules, "pandas", None)
    results = phstudy.read_results(tmp_path / "r.h5")
    assert results.complete and list(results) == list(results.summary["case"]) and len(results) == 6
    assert_allclose(results.summary["parameter_ohms"], [np.nan, 100, 110, 120, 80, 90])
    assert_allclose(results.model("tank_90@full").response(HERTZ, "Z")[:, 0, 0], tank(90), rtol=1e-6)
    assert results["broken"].status == "failed" and results["broken"].model is None
    with pytest.raises(ValueError, match="has no model: .*no samples"):
        results.model("broken")
    with pytest.raises(KeyError, match="tank_"):
        results["tank_85"]
    with pytest.raises(ValueError, match="broken.s1p"):
        phstudy.read_results(tmp_path / "broken.s1p")
    with pytest.raises(FileNotFoundError):
        phstudy.read_results(tmp_path / "none.h5")


def test_a_missing_library_is_named(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf", None)
    with pytest.raises(ImportError, match="pip install scikit-rf"):
        model.to_network()


def test_ctrl_c_from_a_thread_that_runs_meanwhile():
    """The other thread needs the GIL, and is never handed it unless the fit lets go."""
    hertz = np.linspace(0, 2e10, 1500)
    cable = 0.9 * np.exp(-2j * np.pi * hertz * 6e-9 - np.sqrt(1j * hertz / 1e10))
    device, request = (
        phstudy.Device(hertz, cable),
        phstudy._request.Request({"target_error": 1e-9}, None, None, None),
    )
    about_to_fit, returned = threading.Event(), []
    thread = threading.Thread(target=lambda: about_to_fit.wait() and _thread.interrupt_main())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread.start()
        about_to_fit.set()
        with pytest.raises(KeyboardInterrupt):
            # No bytecode runs between the fit's return and the append, so a late interrupt would show.
            returned.extend(map(phstudy._core.fit, [device], [request]))
    finally:
        sys.setswitchinterval(interval)
        thread.join()
    assert not returned


def test_progress_is_reported_and_may_stop_the_fit():
    stages = []
    phstudy.fit(HERTZ, tank(), "Z", progress=lambda stage, order, error: stages.append(stage))
    assert "loewner" in stages
    with pytest.raises(ZeroDivisionError):
        phstudy.fit(HERTZ, tank(), "Z", progress=lambda *_: 1 / 0)


def test_threads_fit_side_by_side_and_open_no_socket():
    def sockets():
        return {link for fd in os.scandir("/proc/self/fd") if (link := os.readlink(fd)).startswith("socket")}

    before, ohms = sockets(), np.linspace(50, 150, 8)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda r: phstudy.fit(HERTZ, tank(r), "Z", method="robust"), ohms))
    assert_allclose([result.model.response(0, "Z")[0, 0] for result in results], 10 + ohms, rtol=1e-3)
    assert sockets() == before
