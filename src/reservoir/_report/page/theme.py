"""Colours and type. A policy keeps its colour everywhere. The palette is Okabe and Ito's, which readers
with any common colour blindness can tell apart, with a wine red in place of its faint yellow.
"""

from typing import Any

POLICY_COLOURS = {
    "ccp": "#0072b2",
    "adaptive": "#d55e00",
    "independent": "#56b4e9",
    "restricted": "#009e73",
    "aggregated": "#cc79a7",
    "markov": "#e69f00",
    "standard": "#661133",
}
POLICY_NAMES = {name: name.capitalize() for name in POLICY_COLOURS} | {
    "ccp": "Fixed schedule",
    "adaptive": "Adaptive design",
}

# For whatever is not a policy.
INK, GREY, PALE, WATER = "#1d2733", "#8693a1", "#dfe4ea", "#3f6478"
# Dark to light, for ordered series.
SHADES = ("#10293a", "#2c5f78", "#4b93a3", "#86bdb6", "#c3cf9e")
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
