import pytest
from hypothesis import given
from hypothesis import strategies as st

from reservoir._report.drought import around, driest_spell
from reservoir._report.wording import percent
from reservoir._util.wording import figure


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1912.9, "1,913"),
        (531.67, "531.7"),
        (-4.3366, "−4.34"),
        (2e6, "2,000,000"),
        (100.0, "100"),
        (0.0, "0"),
    ],
)
def test_figures(value, text):
    assert figure(value) == text


@given(st.integers(1, 9999), st.integers(-200, 200))
def test_rounding_never_moves_a_share_across_its_requirement(level, offset):
    required, share = level / 1e4, min(max(100 * level + offset, 0), 10**6) / 1e6
    text = percent(share, required)
    shown = 0.99991 if text == ">99.99%" else round(float(text[:-1]) / 100, 10)
    assert (shown < required) == (share < required)
    assert (shown == 1, shown == 0) == (share == 1, share == 0)
    assert shown == pytest.approx(share, abs=5.1e-4)


def test_the_drought_is_the_driest_two_years_that_span_no_gap():
    # The driest months of all lie either side of the gap.
    inflows = [9] * 30 + [0] * 12 + [0] * 12 + [9] * 20 + [3] * 24 + [9] * 5
    months = [{"inflow": inflow, "run": 1 + (at >= 42)} for at, inflow in enumerate(inflows)]
    assert driest_spell(months) == range(74, 98)
    assert around(range(74, 98), months) == range(68, 103)
    assert around(range(44, 68), months) == range(42, 80)
    assert driest_spell(months[30:54]) == range(12)
