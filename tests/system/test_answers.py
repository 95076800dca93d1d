"""A study's answers: in the results file, from `phstudy summary`, and in the report."""

import csv
import io
import shutil

import h5py
import numpy as np
import pytest

pytest_plugins = ["report_page"]

HERTZ = np.linspace(2e7, 3e9, 80)
BAD_PARTS = {"part07": "response", "part15": "response", "part22": "error"}


def write_lot(path, planted):
    """24 low-pass filters with parts of 2 % spread. Planted: a wrong capacitor, a stray resonance, a poor contact."""
    random = np.random.default_rng(5)
    s = 2j * np.pi * HERTZ
    with h5py.File(path, "w") as file:
        for number in range(24):
            name, bad = f"part{number:02}", number if planted else None
            C1, L, C2 = np.array([2e-12, 8e-9, 2e-12]) * (1 + 0.02 * random.normal(size=3))
            series, first, second = 1 / (1 + s * L), 1e-4 + s * C1 * (1.5 if bad == 7 else 1), 1e-4 + s * C2
            if bad == 15:
                second = second + 1 / (60 + s * 1e-7 + 1 / (s * 1e-13))
            Y = np.moveaxis([[first + series, -series], [-series, second + series]], 2, 0)
            S = 2 * np.linalg.inv(np.eye(2) + 50 * Y) - np.eye(2)
            noise = random.normal(size=S.shape) + 1j * random.normal(size=S.shape)
            group = file.create_group(f"devices/{name}")
            group.attrs["parameter"] = "S"
            group["frequency"] = HERTZ
            group["frequency"].attrs["unit"] = "Hz"
            group["response"] = 0.99 * S + (1.5e-3 if bad == 22 else 1e-4) * noise


@pytest.fixture(scope="module")
def lot(phstudy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lot")
    write_lot(folder / "lot.h5", planted=True)
    phstudy("fit", "lot.h5", "--output", "results.h5", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def sweep(phstudy, tmp_path_factory):
    """Three devices with six resonances each, in two bands and at five orders."""
    folder = tmp_path_factory.mktemp("sweep")
    (folder / "families.yaml").write_text(
        "devices: [{family: random, draws: 3, parameters: {ports: 1, order: 12}, noise: 1.0e-5,"
        " sweep: {from: 100 MHz, to: 6 GHz, samples: 120}}]"
    )
    (folder / "study.yaml").write_text(
        "{generate: families.yaml, bands: [{name: full}, {name: low, to: 1.5 GHz}], report: true,"
        " fit: {order: [2, 6, 8, 12, 14], target_error: 1.0e-3, weighting: uniform}, output: results.h5}"
    )
    phstudy("run", "study.yaml", cwd=folder, ranks=2)
    return folder


def answer(phstudy, results, name, *flags):
    return list(
        csv.DictReader(io.StringIO(phstudy("summary", results, "--table", name, "--csv", *flags).stdout))
    )


def stored(results, name):
    with h5py.File(results) as file:
        return {
            key: (data.asstr() if data.dtype.kind == "O" else data)[()] for key, data in file[name].items()
        }


def test_three_planted_parts_are_found_and_no_other(phstudy, lot):
    found = {(row["device"], row["kind"]) for row in answer(phstudy, lot / "results.h5", "outliers")}
    assert set(BAD_PARTS.items()) <= found and {device for device, _ in found} == set(BAD_PARTS)
    assert "times the usual distance" in phstudy("summary", lot / "results.h5").stdout


def test_a_healthy_lot_has_no_outliers(phstudy, tmp_path):
    write_lot(tmp_path / "lot.h5", planted=False)
    phstudy("fit", "lot.h5", "--output", "results.h5", cwd=tmp_path)
    (group,) = answer(phstudy, tmp_path / "results.h5", "groups")
    assert (group["devices"], group["judged"], group["outliers"]) == ("24", "yes", "0")
    assert len(stored(tmp_path / "results.h5", "answers/outliers")["reason"]) == 0


def test_the_overlay_holds_the_percentiles_of_the_data(lot):
    with h5py.File(lot / "lot.h5") as file:
        sizes = abs(np.array([device["response"][:, 1, 0] for device in file["devices"].values()]))
    overlay = stored(lot / "results.h5", "answers/overlays")
    rows = (overlay["row"] == 2) & (overlay["column"] == 1)
    np.testing.assert_allclose(overlay["frequency_hz"][rows], HERTZ)
    for column, percent in [("least", 0), ("p05", 5), ("median", 50), ("p95", 95), ("most", 100)]:
        np.testing.assert_allclose(overlay[column][rows], np.percentile(sizes, percent, axis=0), rtol=1e-6)


def test_best_cases_and_sweep_tables_follow_from_the_summary(sweep):
    cases = stored(sweep / "results.h5", "summary")
    best = stored(sweep / "results.h5", "answers/best")
    assert len(best["case"]) == 6
    for device, band, order in zip(best["device"], best["band"], best["order"], strict=True):
        own = (cases["device"] == device) & (cases["band"] == band)
        assert order == cases["order"][own & (cases["rms_error"] <= 1e-3)].min()
    table = stored(sweep / "results.h5", "answers/band_by_setting")
    assert len(table["band"]) == 10
    for band, value, median in zip(table["band"], table["value"], table["rms_error_median"], strict=True):
        assert median == np.median(
            cases["rms_error"][(cases["band"] == band) & (cases["setting_order"] == int(value))]
        )
    saved = stored(sweep / "results.h5", "answers/states_saved")
    assert list(saved["band"]) == ["low"] * 3 and all(saved["states_saved"] > 0)
    assert all(saved["wide_order"] <= 12)


def test_a_file_without_answers_gets_the_same_from_its_cases(phstudy, sweep, tmp_path):
    bare = shutil.copy(sweep / "results.h5", tmp_path)
    with h5py.File(bare, "a") as file:
        names = list(file["answers"])
        del file["answers"]
    assert len(names) == 8
    for name in names:
        assert answer(phstudy, bare, name) == answer(phstudy, sweep / "results.h5", name)
    assert "the choices are family" in phstudy("summary", bare, "--group-by", "lot", status=2).stderr


def test_the_report_draws_the_lot(phstudy, page, lot):
    phstudy("report", "results.h5", "--output", "report.html", cwd=lot)
    page.open(lot / "report.html")
    page.filter("outlier")
    assert sorted(page.column("Device")) == list(BAD_PARTS)
    page.press("#pages", "Groups and outliers")
    assert sorted(page.texts("#overlay-legend span")[2:]) == list(BAD_PARTS)
    overlay = stored(lot / "results.h5", "answers/overlays")
    drawn = page.script("return pages.groups.view.chart.plot.series.at(-1).y")
    rows = (overlay["row"] == 2) & (overlay["column"] == 1)
    np.testing.assert_allclose(drawn, 20 * np.log10(overlay["median"][rows]), atol=2e-3)
    page.find("#group-tables td a").click()
    assert "where the group has" in page.texts("#case-odd")[0]


def test_the_report_draws_the_sweep(page, sweep):
    page.open(sweep / "results.html")
    page.find("#filter-best").click()
    assert sorted(map(int, page.column("Order"))) == sorted(
        stored(sweep / "results.h5", "answers/best")["order"]
    )
    page.press("#pages", "Settings and bands")
    lines = page.script(
        "return pages.sweeps.view.charts.order.plot.series.filter(one => one.kind === 'line')"
    )
    curve = stored(sweep / "results.h5", "answers/error_by_order")
    np.testing.assert_allclose(
        np.concatenate([line["y"] for line in lines]), curve["rms_error_median"], rtol=1e-3
    )
    assert page.points("saved") == 2 + 3
    assert "Band against order: median error and order" in page.texts("#sweep-tables h2")


def test_the_ends_of_a_tuning_range_are_no_outliers(phstudy, tmp_path):
    with h5py.File(tmp_path / "tuned.h5", "w") as file:
        for number, centre in enumerate(np.geomspace(8e8, 2.4e9, 7)):
            group = file.create_group(f"devices/step{number}")
            group.attrs["parameter"] = "Z"
            group["frequency"] = HERTZ
            group["frequency"].attrs["unit"] = "Hz"
            group["response"] = (5 + 200 / (1 + 12j * (HERTZ / centre - centre / HERTZ))).reshape(-1, 1, 1)
    phstudy("fit", "tuned.h5", "--output", "results.h5", cwd=tmp_path)
    (group,) = answer(phstudy, tmp_path / "results.h5", "groups")
    assert (group["judged"], group["outliers"]) == ("yes", "0")
