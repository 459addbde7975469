"""The page in headless Chromium, with the network off."""

import csv
import re
import shutil
from contextlib import contextmanager

import pytest

from reservoir._report.page.document import page
from reservoir._report.page.theme import POLICY_COLOURS
from reservoir._report.report import report_page
from reservoir._report.sections.sweep import sweep

pytestmark = pytest.mark.slow

# A page is drawn once, so neither would repay its start.
THRIFT = ["--disable-gpu", "--js-flags=--no-opt"]
# For each figure, its title and how many marks of data it shows.
MARKS = """figures => figures.map(figure => [
    figure.querySelector("figcaption").textContent,
    [...figure.querySelectorAll("svg .role-mark > *")].filter(mark => {
        const { width, height } = mark.getBoundingClientRect();
        return width + height > 0;
    }).length,
])"""


@pytest.fixture(scope="module")
def tab():
    """One for every page, so that Vega's script is compiled once."""
    playwright = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("no Chromium on the PATH, so the report is not opened in a browser")
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=THRIFT) as browser,
    ):
        yield browser.new_page(offline=True)


@pytest.fixture
def opened(tab, tmp_path):
    """Opens a page, and holds it to what every page must do."""
    faults, requests = [], []
    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": lambda request: requests.append(request.url),
    }

    @contextmanager
    def open_page(html, width=1200):
        file = tmp_path / "report.html"
        file.write_text(html, encoding="utf-8")
        assert file.stat().st_size < 5e6
        tab.set_viewport_size({"width": width, "height": 900})
        tab.goto(file.as_uri())
        tab.wait_for_selector("body[data-drawn]", timeout=120_000)
        drawn = tab.eval_on_selector_all("figure", MARKS)
        assert drawn
        assert [title for title, marks in drawn if marks < 2] == []
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
        assert not {"None", "nan", "NaN", "null", "undefined"} & set(tab.inner_text("main").split())
        yield tab
        assert tab.evaluate("window.ran") is None
        assert faults == []
        assert requests == [file.as_uri()]

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.goto("about:blank")  # or the next change of width would draw it again


def downloaded(tab, figure):
    with tab.expect_download() as download:
        figure.get_by_text("Download data").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_selectors_tooltips_and_downloads(opened, results_of):
    with opened(report_page(results_of("sai_buri"))) as tab:
        figure = tab.locator("figure", has_text="Release against storage")
        figure.locator("select[name=Policy]").select_option("Fixed schedule")
        for month, release in (("9", "226.01"), ("12", "33.7399")):
            figure.locator("select[name=Month]").select_option(month)
            figure.locator(".mark-symbol > path").last.hover()
            tab.locator("#vg-tooltip-element", has_text=f"Planned release (MCM): {release}").wait_for()
        rows = downloaded(tab, tab.locator("figure", has_text="The fixed schedule's releases"))
        assert float(rows[-1]["Short of the target (MCM)"]) == pytest.approx(7.7401, abs=1e-4)


@pytest.mark.parametrize(("name", "titled"), [("infeasible", "corridor"), ("no_plant", "worst drought")])
def test_other_kinds_of_study_on_a_phone(opened, results_of, name, titled):
    with opened(report_page(results_of(name)), width=360) as tab:
        assert tab.locator("figcaption", has_text=titled).count()


def test_one_design_leads_and_other_policies_are_a_click_away(opened, results_of):
    with opened(report_page(results_of("lifetime"))) as tab:
        curves = tab.locator("figure", has_text="The designed rule curves").first
        assert curves.bounding_box()["y"] < 600
        assert curves.locator(".mark-area.role-mark").count() == curves.locator(".swatch.area").count() > 2
        curves.locator(".mark-rule.role-mark > line").first.hover(force=True)
        tab.locator("#vg-tooltip-element", has_text="Top of the pool (MCM): ").wait_for()
        assert tab.locator("article h4").all_inner_texts() == ["Lifetime design"]
        assert tab.locator("aside", has_text="could change the decision").locator("li:visible").count() <= 4
        assert tab.locator(".part").all_text_contents() == [
            "The evidence",
            "The one-year question",
            "Appendix",
        ]
        assert set(tab.locator("figcaption").all_inner_texts()) >= {
            "Firm energy by size of dam",
            "The chance of keeping each promise while the lake fills",
            "Storage needed for a steady yield, by share of months met",
            "Duration curve of outflow",
            "The mean water balance by month",
        }
        section = tab.locator("section", has=tab.locator("h2", has_text="Year after year"))
        figure = section.locator("figure", has_text="Duration curve of power")
        lines, row = (
            figure.locator(".mark-line.role-mark"),
            section.locator("tr", has_text="Fixed schedule").first,
        )
        assert (lines.count(), row.is_visible(), "Fixed" in figure.inner_text()) == (1, False, False)
        assert {one["Policy"] for one in downloaded(tab, figure)} == {"Lifetime design", "Fixed schedule"}
        section.get_by_label("Also show Fixed schedule").check()
        lines.nth(1).wait_for(state="attached")
        assert (row.is_visible(), "Fixed" in figure.inner_text()) == (True, True)


def test_an_existing_dam_on_a_phone_and_its_operators_card_on_one_sheet(opened, results_of, hostile):
    with opened(report_page(results_of("rerun")), width=360) as tab:
        assert f"Demand “{hostile[:40]}”" in tab.locator("section").first.inner_text()
        replayed = tab.locator("figure", has_text="beside what was observed").first
        strokes = replayed.locator(".mark-line.role-mark > path").evaluate_all(
            "lines => lines.map(line => line.getAttribute('stroke'))"
        )
        assert set(strokes) == {POLICY_COLOURS["own"], POLICY_COLOURS["lifetime"]}
        assert replayed.locator(".mark-area.role-mark").count() == 1
        sentences = tab.locator(".table", has_text="What each policy gives up").locator("td").nth(1)
        assert sentences.bounding_box()["width"] > 300
        tab.evaluate("() => { window.print = () => {}; }")
        for paper in ("A4", "Letter"):
            tab.get_by_text("Print this page alone").click()
            assert len(re.findall(rb"/Type /Page\b", tab.pdf(format=paper))) == 1
        assert tab.locator("body.sheet-alone").count() == 0


def test_a_users_text_stays_text(opened, results_of, hostile):
    with opened(report_page(results_of("odd"))) as tab:
        assert tab.inner_text("h1") == tab.title() == hostile
        assert tab.locator("svg text", has_text="Net benefit (=1+1 </script>").count() == 1


def test_sweeps_of_one_two_and_three_settings(opened, with_sweep, hostile):
    shares = [0.8, 0.82, 0.84, 0.86, 0.88, 0.9]
    sweeps = [
        {"economics.currency": [hostile, "-2", "baht"]},
        {"reliability.flood": shares, "reliability.carryover": shares},
        {"targets": [[1] * 12, [1] * 11 + [2]], "reliability.flood": shares, "dam.max_release": [None, 300]},
    ]
    with opened(page("Sweeps", "", [sweep(with_sweep(values)) for values in sweeps])) as tab:
        first = tab.locator("figure").first
        first.locator(".mark-symbol").last.locator("path").hover(force=True)
        tab.locator("#vg-tooltip-element", has_text=f"Clash 1. {hostile}").wait_for()
        assert (
            tab.locator("section")
            .nth(1)
            .locator("figure")
            .first.locator(".mark-rect.role-mark > path")
            .count()
            == 36
        )


def test_a_download_holds_no_formula(opened, with_sweep):
    texts = ["=1+1", "+1", "-1", "@A1", " =1", 'a,"b"']
    with opened(page("Sweep", "", [sweep(with_sweep({"economics.currency": texts}))])) as tab:
        rows = downloaded(tab, tab.locator("figure").first)
    assert [row["economics currency"] for row in rows] == [*(f"'{text}" for text in texts[:-1]), texts[-1]]
