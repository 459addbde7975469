import numpy as np
import pytest
from inflows.rivers import grouped_section, stored_copy
from scipy import optimize, stats
from studies import CONFIG

from reservoir._inflows.distributions.classes import FrequencyTable
from reservoir._inflows.distributions.grouped_file import read_grouped
from reservoir._inflows.distributions.grouped_fit import fit_table
from reservoir._inflows.fitting import fit_cumulative, fit_generator
from reservoir._util.errors import InputError
from reservoir._wording.sentences import worded

TEXT = (CONFIG / "sai_buri_grouped.csv").read_text()
TABLES = read_grouped(CONFIG / "sai_buri_grouped.csv")


def test_sai_buri_gives_its_reference_fit():
    aic = [fit_table(TABLES[0], 20, family).aic for family in ("lognormal", "gamma", "normal")]
    assert aic == pytest.approx([95.5, 96.5, 105.4], abs=0.05)
    fitted = fit_cumulative(grouped_section(), None, TABLES)
    assert fitted.family == "lognormal"
    assert (fitted.mean[11], fitted.sd[11]) == pytest.approx((1629.5, 526.5), abs=0.05)


@pytest.mark.parametrize(
    ("family", "cdf", "start"),
    [
        ("weibull", lambda x, p: stats.weibull_min.cdf(x, p[0], scale=1000 * p[1]), [3, 1.5]),
        ("pearson3", lambda x, p: stats.pearson3.cdf(x, p[0], 1000 * p[1], 1000 * p[2]), [0.5, 1.4, 0.5]),
        ("geometric", lambda x, p: stats.geom.cdf(x + 1, p[0] / 1000), [0.7]),
    ],
)
def test_the_grouped_likelihood_reaches_a_general_solvers_maximum(family, cdf, start):
    table = TABLES[9]

    def loss(p):
        return -20 * table.shares @ np.log(np.diff(cdf(table.edges, p), prepend=0, append=1))

    best = optimize.minimize(loss, start, method="Nelder-Mead")
    assert fit_table(table, 20, family).log_likelihood == pytest.approx(-best.fun, abs=1e-3)


def test_the_empirical_family_passes_through_the_tables():
    fitted = fit_cumulative(grouped_section("empirical"), None, TABLES)
    assert fitted.quantile([0, 0.14, 0.96, 1])[:, 0] == pytest.approx([5, 20, 170, 315])


@pytest.mark.parametrize("family", ["lognormal", "gamma", "weibull", "pearson3", "empirical"])
def test_dry_and_losing_steps_keep_their_shares(family):
    always_dry = FrequencyTable(np.array([0.0]), np.array([1.0]))
    often_dry = FrequencyTable(np.arange(5.0), np.array([0.4, 0.6, 0.8, 0.95, 1]))
    losing = FrequencyTable(np.arange(-2.0, 10, 2), np.array([0.05, 0.2, 0.5, 0.8, 0.95, 1]))
    section = grouped_section(family)
    fitted = fit_cumulative(section, None, (always_dry, often_dry, losing, *TABLES[3:]))
    at_zero, below = fitted.cdf([[0.0], [-1e-9]])
    assert (at_zero - below)[:3] == pytest.approx([1, 0.4, 0], abs=1e-6)
    assert below[2] == pytest.approx(0.2, abs=0.03)
    assert fitted.quantile(0.1)[2] < 0
    assert fit_generator(section, None, fitted).months.mean[0] == 0


def test_a_spread_that_falls_is_held_level_with_a_note(tmp_path):
    last = TABLES[11]
    narrower = FrequencyTable(1630 + 0.9 * (last.edges - 1630), last.probabilities)
    section = grouped_section("lognormal")
    fitted = fit_cumulative(section, None, (*TABLES[:11], narrower))
    [note] = worded(stored_copy(fit_generator(section, None, fitted), tmp_path).notes)
    assert "standard deviation of the cumulative inflow at step 12" in note
    assert f"have {fitted.sd[10]:.4g} MCM there" in note


def test_tables_that_are_not_cumulative_are_refused():
    section = grouped_section("lognormal")
    fitted = fit_cumulative(section, None, (*TABLES[:11], TABLES[0]))
    with pytest.raises(
        InputError, match=r"inflow\.grouped: .* at step 12\. Each table must be of the inflow summed"
    ):
        fit_generator(section, None, fitted)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").replace(";1035;", ";1.035;").encode(),
        ("Sai Buri à 20 ans\n\n" + TEXT.upper().replace("\n", "\r\n,,\r\n")).encode("cp1252"),
        TEXT.replace(",1035,", ',"1,035",').replace("1,20,0.14", "1,20,14%").encode(),
        "\n".join([TEXT.split()[0], *TEXT.split()[:0:-1], "1,20,0.14"]).encode(),
    ],
    ids=["bom", "utf16", "semicolons", "title", "formatted", "reversed"],
)
def test_files_are_read_however_they_were_saved(tmp_path, data):
    (tmp_path / "tables.csv").write_bytes(data)
    tables = read_grouped(tmp_path / "tables.csv")
    assert tables[4].edges[17] == 1035
    for read, right in zip(tables, TABLES, strict=True):
        assert np.array_equal(read.edges, right.edges)
        assert read.probabilities == pytest.approx(right.probabilities)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,35,0.325", "1,35,32.5", "line 3: probability is 32.5"),
        ("1,35,0.325", "1,35,0.1", "line 3: probability falls from 0.14 to 0.1"),
        ("1,35,0.325", "1,lots,0.325", "line 3: cumulative_inflow is 'lots'"),
        ("1,35,0.325", "1,35,0,325", "line 3: has more cells"),
        ("1,35,0.325", "13,35,0.325", "line 3: step is 13"),
        ("1,35,0.325", "1,20,0.325", "line 3: gives another probability than line 2"),
        ("\n7,", "\n#7,", "step 7 has no table"),
        ("cumulative_inflow", "cumulative_inflow (af)", "Give the header"),
    ],
)
def test_a_fault_in_the_file_is_named(tmp_path, old, new, message):
    (tmp_path / "tables.csv").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_grouped(tmp_path / "tables.csv")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"inflow\.grouped\.path: .*none\.csv"):
        read_grouped(tmp_path / "none.csv")
