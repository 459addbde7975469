"""Write study.md and study.schema.json from the schema: `python docs/reference.py`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from reservoir._policies.registry import POLICIES
from reservoir._study.schema import Settings
from reservoir._study.validation import section_of

_OPENING = """# The study file

<!-- Generated from the schema by docs/reference.py. -->

One YAML file describes one study. `reservoir init FOLDER` writes an example of a new dam, and with
`--existing` one of an existing dam. The [glossary](glossary.md) defines the terms below.

Volumes are in million m³ (MCM), lengths in m, areas in km² and energy in MWh a month, unless
[`units`](units.md) says otherwise. A key such as `dam.capacity` means `capacity` indented under `dam`.
*Monthly* means one number, or twelve that start at `inflow.first_month`. An unknown key is an error.
For completion in an editor, start the file with
`# yaml-language-server: $schema=PATH/study.schema.json`, pointing at [this schema](study.schema.json).
"""
_HEADER = "\n| key | takes | default | meaning |\n|---|---|---|---|"
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}
# Pydantic leaves a bound that follows a validator under its own name, which editors would ignore.
_KEYWORDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    text = json.dumps(model.model_json_schema())
    return json.loads(text, object_hook=lambda keys: {_KEYWORDS.get(key, key): keys[key] for key in keys})


def _takes(schema: dict[str, Any]) -> str:
    options = [option for option in schema.get("anyOf", [schema]) if option.get("type") != "null"]
    kind = options[0]
    if len(options) == 2 and options[1].get("minItems") == 12:
        return "monthly"
    if "oneOf" in kind:
        return " or ".join(map(_takes, kind["oneOf"]))
    if "anyOf" in kind:
        return _takes(kind)
    if "enum" in kind:
        return ", ".join(f"`{value}`" for value in kind["enum"])
    if "$ref" in kind:
        return "section"
    if kind["type"] == "array":
        return "list"
    words = {"string": "text", "integer": "whole number", "object": "mapping"}.get(kind["type"], kind["type"])
    bounds = [
        f"{sign} {kind[key]:,}".removesuffix(".0")
        for key, sign in _BOUNDS.items()
        if abs(kind.get(key, 1e15)) < 1e15
    ]
    return " ".join([words, ", ".join(bounds)]).strip()


def _default(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{value[0]:g}" if value and isinstance(value[0], float) else "all" if value else "none"
    return "" if value is None or isinstance(value, BaseModel) else f"`{value}`".replace(".0`", "`")


def _rows(model: type[BaseModel], prefix: str) -> Iterator[tuple[str, str]]:
    properties = _schema(model)["properties"]
    for key, field in model.model_fields.items():
        default = "required" if field.is_required() else _default(field.default)
        meaning = " ".join((field.description or "").split())
        default = "" if "Default:" in meaning else default
        yield prefix + key, f"| `{prefix}{key}` | {_takes(properties[key])} | {default} | {meaning} |"
        if section := section_of(model, key, in_lists=True):
            yield from _rows(section, f"{prefix}{key}.")


def pages() -> dict[str, str]:
    rows = dict(_rows(Settings, ""))
    lines = [_OPENING, _HEADER.lstrip(), *(row for key, row in rows.items() if "." not in key)]
    for section in Settings.model_fields:
        if inside := [row for key, row in rows.items() if key.startswith(f"{section}.")]:
            lines += [f"\n## {section}", _HEADER, *inside]
    whole = _schema(Settings) | {"title": "Study", "description": "One reservoir study."}
    del whole["properties"]["policies"]["default"]
    for section in (whole, whole["$defs"]["Sweep"]):
        section["properties"]["policies"]["items"]["enum"] = list(POLICIES)
    schema = json.dumps(whole, indent=1, ensure_ascii=False)
    return {"study.md": "\n".join(lines) + "\n", "study.schema.json": schema + "\n"}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
