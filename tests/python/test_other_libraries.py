"""The package in one process with scikit-rf, SciPy, pyMOR, pandas and pip's h5py."""

import h5py
import numpy as np
import pandas
import skrf
from numpy.testing import assert_allclose

import phstudy


def test_networks_in_and_out(two_port):
    hertz, Z, S = two_port
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(hertz / 1e9, unit="GHz"), s=S, z0=[25, 75], name="dut"
    )
    fitted = phstudy.fit(network).model.to_network()
    assert fitted.name == "dut" and (fitted.z0 == network.z0).all()
    assert_allclose(fitted.f, hertz)
    assert_allclose(fitted.s, S, rtol=1e-6)

    network.renormalize(np.linspace(30, 60, len(hertz)) + 5j)
    before = network.s.copy()
    assert_allclose(phstudy.fit(network).model.response(hertz, "Z"), Z, rtol=1e-6)
    assert (network.s == before).all()


def test_pymor_and_scipy_get_the_same_transfer_function(model, two_port):
    hertz, Z, _ = two_port
    s, truth = 2j * np.pi * hertz[20], Z[20] if model.form == "Z" else np.linalg.inv(Z[20])
    assert_allclose(model.to_pymor().transfer_function.eval_tf(s), truth, rtol=1e-6)
    system = model.to_scipy()
    assert_allclose(
        system.C @ np.linalg.solve(s * np.eye(2) - system.A, system.B) + system.D, truth, rtol=1e-6
    )


def test_the_summary_is_what_h5py_reads(model, program, tmp_path):
    model.export(tmp_path / "dut.ts")
    program("fit", tmp_path / "dut.ts", "--order", "1,2", "--output", tmp_path / "r.h5")
    with h5py.File(tmp_path / "r.h5") as file:
        results = phstudy.read_results(tmp_path / "r.h5")
        assert isinstance(results.summary, pandas.DataFrame)
        assert set(results.summary) == set(file["summary"])
        for name, column in file["summary"].items():
            stored = column.asstr()[()] if column.dtype.kind in "OS" else column[()]
            np.testing.assert_array_equal(results.summary[name], stored, name)
        for name in "JRQGPSN":
            assert (
                getattr(results.model("dut@full,order=2"), name) == file[f"cases/dut@full,order=2/{name}"]
            ).all()
