"""How an object shows itself in a notebook."""

from collections.abc import Mapping
from html import escape


def summary_html(title: str, rows: Mapping[str, str]) -> str:
    """A small table, without the rows that are empty."""
    left = 'style="text-align: left"'
    lines = (
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(text)}</td></tr>"
        for name, text in rows.items()
        if text
    )
    return f"<b>{escape(title)}</b><table>{''.join(lines)}</table>"


def quantity(value: float | None, unit: str) -> str:
    return "" if value is None else f"{value:,.6g} {unit}"
