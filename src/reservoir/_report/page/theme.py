"""Colours and type. A policy keeps its colour everywhere. The palette is Okabe and Ito's, which readers
with any common colour blindness can tell apart, with a wine red in place of its faint yellow.
"""

from typing import Any

from reservoir._policies.registry import POLICIES

# The report shows the designs first.
_SHOWN = sorted(POLICIES.values(), key=lambda policy: not policy.chooses_dam)
POLICY_COLOURS = {policy.name: policy.colour for policy in _SHOWN}
POLICY_NAMES = {policy.name: policy.title for policy in _SHOWN}

# For whatever is not a policy.
INK, GREY, PALE, WATER = "#1d2733", "#8693a1", "#dfe4ea", "#3f6478"
SERIES = ("#10293a", "#4b93a3", "#b9770e", "#8c5a8f", "#7c9a3c", "#c9686b")
# Dark to light, for ordered series.
SHADES = ("#10293a", "#2c5f78", "#4b93a3", "#86bdb6", "#c3cf9e")
# Of rule curves: full supply, and then warmer with each deeper cut.
POOL, ZONE_COLOURS = "#cfe5f0", ("#f6d998", "#e99a62", "#c9686b", "#a9789f")
RAMP = ("#f2f5e6", *reversed(SHADES))

_MUTED = "#55626f"
_TEXT = {"labelColor": _MUTED, "titleColor": _MUTED, "labelFontSize": 11, "titleFontSize": 12}
CHART_CONFIG: dict[str, Any] = {
    "font": "-apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif",
    "background": "transparent",
    # Descriptions of single marks would splice users' text into expressions. Each figure has a caption.
    "aria": False,
    "view": {"stroke": None},
    "mark": {"tooltip": {"content": "data"}, "color": WATER},
    "axis": {
        **_TEXT,
        "titleFontWeight": "normal",
        "titlePadding": 8,
        "gridColor": "#edf0f3",
        "domainColor": "#c5cdd6",
        "tickColor": "#c5cdd6",
        "labelOverlap": True,
        "labelSeparation": 2,
    },
    "axisX": {"labelAngle": 0},
    "axisQuantitative": {"tickCount": 6},
    "legend": {**_TEXT, "titleFontWeight": "normal", "orient": "bottom", "titleLimit": 300},
}
