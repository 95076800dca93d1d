"""The views that the report computes in the browser, against scikit-rf and NumPy."""

import json
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from studies import summary

pytest_plugins = ["report_page"]

# Saves what scikit-rf derives from a four-port: single-ended, and with the pairs 1-3 and 2-4.
SCIKIT_RF = """
import numpy as np, skrf
given = np.load("given.npz")
single = skrf.Network(f=given["hertz"], f_unit="Hz", s=given["S"], z0=50)
mixed = single.renumbered([0, 1, 2, 3], [0, 2, 1, 3])
mixed.se2gmm(p=2)
found = {}
for name, network in [("single", single), ("mixed", mixed)]:
    time, step = network.extrapolate_to_dc().step_response(window="hamming", pad=8000)
    found |= {"time": time, f"{name}_S": network.s, f"{name}_delay": network.group_delay.real, f"{name}_step": step}
np.savez("found.npz", **found)
"""


@pytest.fixture(scope="module")
def study(phstudy, tmp_path_factory):
    """Devices with more samples, or more entries, than a results file previews."""
    folder = tmp_path_factory.mktemp("views")
    sweep = {"from": "20 MHz", "to": "8.4 GHz", "samples": 420}
    ladder = {"family": "rlc_ladder", "sweep": sweep, "noise": 1e-4}
    devices = [
        {**ladder, "name": "four", "parameters": {"ports": 4, "nodes": 5}},
        {**ladder, "name": "six", "parameters": {"ports": 6, "nodes": 6}},
        {"name": "cell", "family": "paper_rlc5"},
    ]
    (folder / "families.yaml").write_text(json.dumps({"devices": devices}))
    phstudy("generate", "families.yaml", "--output", "devices.h5", cwd=folder)
    with h5py.File(folder / "devices.h5", "a") as file:
        # No model follows this, so the entry has by far the largest error.
        file["devices/six/response"][:, 4, 2] += 2e-3 * (-1) ** np.arange(420)
    phstudy("fit", "devices.h5", "--output", "results.h5", cwd=folder)
    phstudy("report", "results.h5", "--output", "report.html", cwd=folder)
    return folder


def data_of(study, device):
    with h5py.File(study / "devices.h5") as file:
        group = file["devices"][device]
        unit = 2 * np.pi if group["frequency"].attrs["unit"] == "rad/s" else 1
        return group["frequency"][()] / unit, group["response"][()]


def model_of(results, case, hertz, scattering=True):
    """From the stored matrices: S at 50 ohm, or else Z."""
    with h5py.File(results) as file:
        J, R, Q, G, P, S, N = (file["cases"][case][name][()] for name in "JRQGPSN")
        form = file["cases"][case].attrs["form"]
    pencil = 2j * np.pi * np.asarray(hertz)[:, None, None] * np.eye(len(J)) - (J - R) @ Q
    H = (G + P).T @ Q @ np.linalg.solve(pencil, (G - P)[None]) + S + N
    if not scattering:
        return H if form == "Z" else np.linalg.inv(H)
    eye = np.eye(len(S))
    return eye - 2 * np.linalg.inv(H / 50 + eye) if form == "Z" else 2 * np.linalg.inv(H * 50 + eye) - eye


def plotted_values(page, name, view="caseView"):
    (hertz, sizes), (_, degrees) = (page.series(chart, view)[name] for chart in ("magnitude", "phase"))
    if name.startswith("S"):
        sizes = 10 ** (sizes / 20)
    return hertz, sizes * np.exp(1j * np.radians(degrees))


@pytest.mark.parametrize("side", ["data", "model"])
def test_derived_views_equal_those_of_scikit_rf(phstudy, page, study, tmp_path, side):
    python = phstudy.path.parents[1] / "peers/bin/python"
    if not python.exists():
        pytest.skip("scikit-rf is not installed; .ci/run puts it into build/peers")
    hertz, S = data_of(study, "four")
    np.savez(
        tmp_path / "given.npz",
        hertz=hertz,
        S=S if side == "data" else model_of(study / "results.h5", "four@full", hertz),
    )
    subprocess.run([python, "-c", SCIKIT_RF], cwd=tmp_path, check=True, timeout=120)
    found = np.load(tmp_path / "found.npz")

    page.open(study / "report.html", "four@full")
    for basis, pairing, prefix, z0 in [
        ("single", "Single-ended", "S", 50),
        ("mixed", "Mixed mode: 1-3, 2-4", "Sdd", 100),
    ]:
        page.press("#pairing", pairing)
        S, delay, step = (found[f"{basis}_{name}"] for name in ("S", "delay", "step"))
        reflection, through = f"{prefix}11 {side}", f"{prefix}21 {side}"
        page.press("#views", "Smith chart and group delay")
        x, y = page.series("smith")[reflection]
        np.testing.assert_allclose(x + 1j * y, S[:, 0, 0], atol=3e-5)
        np.testing.assert_allclose(page.series("delay")[through][1], delay[:, 1, 0], rtol=0.01, atol=1e-12)
        page.press("#views", "Step response and TDR")
        time, values = page.series("step")[through]
        np.testing.assert_allclose(values, np.interp(time, found["time"], step[:, 1, 0]), atol=2e-3)
        assert np.ptp(values) > 0.05
        returned = np.interp(time, found["time"], step[:, 0, 0])
        np.testing.assert_allclose(
            page.series("tdr")[reflection][1], z0 * (1 + returned) / (1 - returned), rtol=5e-3
        )

    page.press("#views", "Magnitude and phase")
    for name, row, column in [("Scd21", 3, 0), ("Sdc12", 0, 3), ("Scc21", 3, 2)]:
        page.press("#entries", name)
        np.testing.assert_allclose(plotted_values(page, f"{name} {side}")[1], S[:, row, column], atol=3e-5)


def test_pairs_of_ones_own_are_checked(page, study):
    page.open(study / "report.html", "six@full")
    page.press("#pairing", "Mixed mode: other pairs")
    for typed, fault in [
        ("1-7", "The ports are 1 to 6"),
        ("1-2 2-3", "A port can be in one pair only"),
        ("6-2", ""),
    ]:
        page.find("#own-pairs").clear()
        page.find("#own-pairs").send_keys(typed + "\n")
        assert page.texts("#pairing-fault") == [fault]
    S = data_of(study, "six")[1]
    expected = (S[:, 5, 5] - S[:, 5, 1] - S[:, 1, 5] + S[:, 1, 1]) / 2
    np.testing.assert_allclose(plotted_values(page, "Sdd11 data")[1], expected, atol=3e-5)


def test_any_entry_is_picked_from_the_matrix_of_errors(page, study):
    from selenium.webdriver import ActionChains

    page.open(study / "report.html", "six@full")
    hertz, data = data_of(study, "six")
    model = model_of(study / "results.h5", "six@full", hertz)
    errors = (
        np.array(page.script("return caseView.picker.cells.map(cell => cell.error.absolute)")).reshape(6, 6).T
    )
    np.testing.assert_allclose(errors, np.sqrt(np.mean(abs(model - data) ** 2, axis=0)), rtol=3e-3)

    matrix, layout = page.find("#matrix"), page.script("return caseView.picker.layout")
    x, y = layout["left"] + 2.5 * layout["side"], layout["top"] + 4.5 * layout["side"]
    colour = page.script(
        "return [...byId('matrix').getContext('2d').getImageData(...arguments).data]", x, y, 1, 1
    )
    assert colour[0] > 120 and colour[1] < 40, "the worst entry is dark red"
    offset = x - matrix.size["width"] / 2, y - matrix.size["height"] / 2
    ActionChains(page.driver).move_to_element_with_offset(matrix, *offset).click().perform()
    for side, expected in [("data", data), ("model", model)]:
        at, values = plotted_values(page, f"S53 {side}")
        np.testing.assert_allclose(at, hertz, rtol=1e-5)
        np.testing.assert_allclose(values, expected[:, 4, 2], rtol=2e-5)


def test_impedance_data_gets_its_own_views(page, study):
    page.open(study / "report.html", "cell@full")
    assert page.texts("#views button") == ["Magnitude and phase", "Impedance and Nyquist plot"]
    page.press("#views", "Impedance and Nyquist plot")
    Z = data_of(study, "cell")[1][:, 0, 0]
    np.testing.assert_allclose(page.series("impedance")["Z11 data"][1], abs(Z), rtol=2e-5)
    x, y = page.series("nyquist")["Z11 data"]
    np.testing.assert_allclose(x - 1j * y, Z, rtol=2e-5)
    across, up = page.script(
        "const {x, y} = caseView.charts.nyquist; return [x, y].map(a => a.pixel(1) - a.pixel(0))"
    )
    assert across == pytest.approx(-up)


def test_the_values_at_dc_are_the_models_and_called_extrapolated(page, study):
    page.open(study / "report.html", "four@full")
    (text,) = page.texts("#dc")
    assert "Extrapolated: the band starts at 20 MHz" in text
    shown = float(text.split("S21 = ")[1].split(",")[0])
    assert shown == pytest.approx(model_of(study / "results.h5", "four@full", [0.0])[0, 1, 0].real, rel=1e-4)


def test_the_worst_relative_error_is_shown_with_its_place(phstudy, page, study):
    row = summary(phstudy, study / "results.h5")["four@full"]
    percent, entry = (
        100 * float(row["worst_relative_error"]),
        f"S{row['worst_error_row']}{row['worst_error_column']}",
    )
    page.open(study / "report.html", "four@full")
    (tile,) = page.texts("#case-totals .wide")
    assert float(tile.split(" %")[0]) == pytest.approx(percent, rel=6e-3) and f"of {entry} at " in tile
    (line,) = [
        line
        for line in phstudy("summary", study / "results.h5").stdout.splitlines()
        if line.startswith("four@")
    ]
    assert f" {percent:.2g} % " in line and f"of {entry} at " in line


def test_inputs_are_found_beside_moved_results_and_only_while_unchanged(phstudy, page, study, tmp_path):
    first = tmp_path / "first"
    first.mkdir()
    shutil.copy(study / "devices.h5", first)
    phstudy("fit", "devices.h5", "--output", "results.h5", cwd=first)
    moved = first.rename(tmp_path / "moved")
    with h5py.File(moved / "devices.h5", "a") as file:
        file["devices/six/response"][7, 0, 0] += 1e-6
    phstudy("report", "results.h5", "--output", "report.html", cwd=moved)
    page.open(moved / "report.html", "four@full")
    assert not page.find("#left-out").is_displayed()
    page.open(moved / "report.html", "six@full")
    assert (
        "16 of the 36 entries" in page.find("#left-out").text and "unchanged" in page.find("#left-out").text
    )
    assert "Step response and TDR" not in page.texts("#views button")


@pytest.mark.parametrize(("response", "form"), [("S", "Z"), ("S", "Y"), ("Z", "Z"), ("Z", "Y")])
def test_the_sliders_redraw_the_model_over_parameters(phstudy, page, tmp_path, response, form):
    grid = {"nodes": 2, "inductance": [2e-9, 2.5e-9, 3e-9, 3.5e-9], "resistance": [1, 2, 3]}
    series = {"name": "ladder", "family": "rlc_ladder", "parameters": grid, "response": response}
    series["sweep"] = {"from": "200 MHz", "to": "5 GHz", "samples": 40}
    (tmp_path / "families.yaml").write_text(json.dumps({"devices": [series]}))
    (tmp_path / "points.csv").write_text("device,inductance,resistance\nbetween,2.9e-9,1.2\n")
    phstudy("generate", "families.yaml", "--output", "devices.h5", cwd=tmp_path)
    phstudy(
        "fit",
        "devices.h5",
        "--over",
        "inductance,resistance",
        "--form",
        form,
        "-o",
        "results.h5",
        cwd=tmp_path,
    )
    phstudy("sample", "results.h5", "--at", "points.csv", "--output", "sampled.h5", cwd=tmp_path)
    for name in ("results", "sampled"):
        phstudy("report", f"{name}.h5", "--output", f"{name}.html", cwd=tmp_path)

    page.open(tmp_path / "results.html", page="parametric")
    move = """const view = pages.parametric.view;
        view.model.scaled([2.9e-9, 1.2]).forEach((value, k) => {
          view.sliders[k].value = value;
          view.sliders[k].dispatchEvent(new Event('input'));
        });"""
    page.script(move)
    assert page.texts("#sliders output") == ["2.9e-9", "1.2"]
    hertz, values = plotted_values(page, f"{response}21 model", "pages.parametric.view")
    expected = model_of(tmp_path / "sampled.h5", "between@full", hertz, scattering=response == "S")
    np.testing.assert_allclose(values, expected[:, 1, 0], rtol=1e-5)
    assert "inductance = 3e-9, resistance = 1)" in page.texts("#nearest")[0]
    nearest = data_of(tmp_path, page.texts("#nearest a")[0])[1]
    np.testing.assert_allclose(
        plotted_values(page, f"{response}21 data", "pages.parametric.view")[1], nearest[:, 1, 0], rtol=2e-5
    )

    page.open(tmp_path / "sampled.html", "between@full")
    assert list(page.series("magnitude")) == [f"{response}11 model", f"{response}21 model"]
