"""phstudy report, opened from a file in headless Chromium."""

import json

import h5py
import numpy as np
import pytest

pytest_plugins = ["report_page"]

MARKUP = '<img src=x onerror=alert(1)><script>alert(2)<!-- & "é" #%+'
CASE_CHARTS = ["magnitude", "phase", "error", "margin", "singular", "plane"]


@pytest.fixture(scope="module")
def study(phstudy, tmp_path_factory):
    """Two bands and two orders of: three resonators, one of them named like markup, an amplifier and a broken device."""
    folder = tmp_path_factory.mktemp("study")
    series = {
        "family": "random",
        "parameters": {"order": 6},
        "noise": [1e-4, 1e-3, 1e-2],
        "sweep": {"samples": 90},
    }
    (folder / "families.yaml").write_text(json.dumps({"devices": [series]}))
    phstudy("generate", "families.yaml", "--output", "devices.h5", cwd=folder)
    with h5py.File(folder / "devices.h5", "a") as file:
        devices = file["devices"]
        for name, factor in [("amplifier", 3), ("broken", np.nan)]:
            devices.copy("random_0001", name)
            devices[name]["response"][...] = devices[name]["response"][()] * factor
        devices.move("random_0003", MARKUP)
        devices[MARKUP]["parameters"].attrs["<b>lot"] = "</script><i>7"
    bands = [{"name": "full"}, {"name": "low", "to": "5 GHz"}]
    text = {"name": "<u>study", "inputs": ["devices.h5"], "bands": bands, "fit": {"order": [6, 8]}}
    (folder / "study.yaml").write_text(json.dumps(text))
    phstudy("run", "study.yaml", "--output", "results.h5", cwd=folder, status=1)
    phstudy("report", "results.h5", "--output", "report.html", cwd=folder)
    return folder


def test_it_opens_on_the_study_with_the_worst_cases_first(page, study):
    page.open(study / "report.html")
    assert page.column("Device")[:8] == ["broken"] * 4 + ["amplifier"] * 4
    assert page.column("Status") == ["failed"] * 4 + ["inaccurate"] * 4 + ["ok"] * 12
    with h5py.File(study / "results.h5") as results:
        errors = np.sort(results["summary/rms_error"][()])[15::-1]
    np.testing.assert_allclose(np.array(page.column("RMS error")[4:], dtype=float), errors, rtol=6e-3)
    assert page.points("by-order") == page.points("by-variable") == 16
    assert page.points("by-band") == 16 + 2 * 5
    assert {"fit.order", "noise", "family"} <= set(page.texts("#variable option"))
    assert not page.find("#unfinished").is_displayed()
    page.find("#statistics summary").click()
    assert "By parameter noise" in page.texts("#statistics h2")


def test_sorting_and_filtering(page, study):
    page.open(study / "report.html")
    for descending in (True, False):
        page.sort_by("RMS error")
        shown = page.column("RMS error")
        assert shown[16:] == ["–"] * 4
        assert shown[:16] == sorted(shown[:16], key=float, reverse=descending)
    page.filter("RANDOM_ noise>5e-4 band=low")
    assert page.column("Device") == ["random_0002"] * 2
    assert page.points("by-order") == 2
    page.filter("no such case")
    assert page.column("Device") == [] and page.points("by-order") == 0


def test_markup_stays_text(page, study):
    page.open(study / "report.html")
    page.find("#statistics summary").click()
    page.filter("onerror")
    assert page.column("Device") == [MARKUP] * 4
    assert page.column("<b>lot") == ["</script><i>7"] * 4
    page.find("#cases td a").click()
    assert page.texts("#case-name") == [MARKUP]
    assert page.texts("#study-name") == ["<u>study"]
    for name in ("sweeps", "groups"):
        page.script(f"location.hash = 'page={name}'")
        assert page.texts(f"#page-{name}:not([hidden]) h2")
    assert MARKUP in page.script("return pages.groups.view.chart.plot.series.map(one => one.name)")
    assert page.texts("img, u, i, main script") == []


def test_a_case_plots_what_the_results_hold(page, study):
    case = "random_0002@low,order=6"
    page.open(study / "report.html", case)
    assert all(page.find(f"#{chart}").is_displayed() and page.points(chart) > 0 for chart in CASE_CHARTS)

    def series(chart):
        return page.script("return caseView.charts[arguments[0]].plot.series", chart)

    with h5py.File(study / "devices.h5") as data, h5py.File(study / "results.h5") as results:
        hertz, S21 = data["devices/random_0002/frequency"][()], data["devices/random_0002/response"][:, 1, 0]
        poles = results["cases"][case].attrs["poles"] / (2 * np.pi)
    magnitude, phase = ({one["name"]: one for one in series(chart)} for chart in ("magnitude", "phase"))
    np.testing.assert_allclose(magnitude["S21 data"]["x"], hertz, rtol=1e-4)
    np.testing.assert_allclose(magnitude["S21 data"]["y"], 20 * np.log10(abs(S21)), atol=0.01)
    np.testing.assert_allclose(phase["S21 data"]["y"], np.angle(S21, deg=True), atol=0.01)
    model = 10 ** (np.array(magnitude["S21 model"]["y"]) / 20) * np.exp(
        1j * np.radians(phase["S21 model"]["y"])
    )
    assert abs(model - S21)[hertz < 5e9].max() < 5e-3
    plotted = series("plane")[0]
    np.testing.assert_allclose(
        np.array(plotted["x"]) + 1j * np.array(plotted["y"]), poles[poles.imag >= 0], rtol=1e-3
    )
    assert page.script("return caseView.charts.magnitude.plot.shade.x") == [hertz[0], hertz[hertz <= 5e9][-1]]


def test_the_mouse_opens_a_case_and_zooms(page, study):
    from selenium.webdriver import ActionChains

    page.open(study / "report.html")
    page.filter("random_0001@full,order=6")
    ActionChains(page.driver).move_to_element_with_offset(page.find("#by-order"), 25, -17).click().perform()
    assert page.texts("#case-name") == ["random_0001"]
    whole = page.points("phase")
    ActionChains(page.driver).drag_and_drop_by_offset(page.find("#magnitude"), 100, 0).perform()
    assert 0 < page.points("phase") < whole / 3
    ActionChains(page.driver).double_click(page.find("#magnitude")).perform()
    assert page.points("phase") == whole


def test_every_case_opens_with_its_diagnosis(page, study):
    page.open(study / "report.html")
    page.find("#cases td a").click()
    notices = []
    for _ in range(20):
        notices += page.texts("#diagnosis")
        page.find("#case-on").click()
    assert page.texts("#case-place") == ["20 of 20"]
    assert all("NaN" in notice for notice in notices[:4]) and all(
        "active" in notice for notice in notices[4:8]
    )


def test_an_unfinished_study_says_so(phstudy, page, study, tmp_path):
    phstudy("run", study / "study.yaml", "--output", "part.h5", "--shard", "0/2", cwd=tmp_path, status=None)
    phstudy("report", "part.h5", "--output", "part.html", cwd=tmp_path)
    page.open(tmp_path / "part.html")
    done = len(page.column("Device"))
    assert 0 < done < 20
    assert page.find("#unfinished").text.startswith(f"This study is not finished: {done} ")


def test_ten_thousand_cases(phstudy, page, tmp_path):
    series = {"family": "paper_analytic", "parameters": {"b": {"uniform": [1, 2]}}, "draws": 100}
    series |= {"sweep": {"samples": 8}, "feedthrough": "known"}
    (tmp_path / "families.yaml").write_text(json.dumps({"devices": [series]}))
    fit = {"method": "exact", "rank_tolerance": list(np.logspace(-10, -6, 100))}
    text = {"name": "many", "generate": "families.yaml", "fit": fit, "report": True}
    (tmp_path / "many.yaml").write_text(json.dumps(text))
    phstudy("run", "many.yaml", cwd=tmp_path, timeout=600)
    assert (tmp_path / "results/many.html").stat().st_size < 10e6
    page.open(tmp_path / "results/many.html")
    assert page.points("by-variable") == 10_000
    assert page.script("return document.querySelectorAll('main *').length") < 2000
    page.open(tmp_path / "results/many.html", page.script("return study.cases[4000].id"))
    assert all(page.points(chart) > 0 for chart in CASE_CHARTS)

    # The size leaves no room for the plots of the best case, until it is asked for.
    page.find("#to-study").click()
    page.sort_by("Status")
    page.find("#cases td a").click()
    assert page.script("return caseView.one.rank") == 9999
    assert "--case" in page.find("#no-plots").text
    best = page.script("return caseView.one.id")
    phstudy("report", "results/many.h5", "--plots", 0, "--case", best, "-o", "best.html", cwd=tmp_path)
    page.open(tmp_path / "best.html", best)
    assert all(page.points(chart) > 0 for chart in CASE_CHARTS)


def test_other_files_are_replaced_only_when_asked(phstudy, study, tmp_path):
    command = ["report", study / "results.h5", "--output", tmp_path / "notes.html"]
    (tmp_path / "notes.html").write_text("mine")
    assert "--force" in phstudy(*command, status=2).stderr
    assert (tmp_path / "notes.html").read_text() == "mine"
    phstudy(*command, "--force")
    phstudy(*command)
    assert (
        "replace the results"
        in phstudy("report", study / "results.h5", "-o", study / "results.h5", "--force", status=2).stderr
    )
