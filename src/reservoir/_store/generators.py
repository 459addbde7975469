"""Generators of synthetic years, a row each."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pyarrow as pa

from reservoir._inflows.generators.generator import Generator
from reservoir._inflows.generators.months import LognormalMonths, TabulatedMonths
from reservoir._store.parquet import read_table, write_table
from reservoir._util.findings import from_json, to_json


def write_generators(path: Path, generators: Iterable[Generator]) -> None:
    parameters = [to_json(asdict(generator) | {"notes": generator.notes}) for generator in generators]
    write_table(path, {"parameters": pa.array(parameters, pa.string())})


def _generator(text: str) -> Generator:
    stored = from_json(text)
    arrays = {key: np.array(value) for key, value in stored["months"].items()}
    months = TabulatedMonths(**arrays) if "table" in arrays else LognormalMonths(**arrays)
    memory, innovation, weight = (np.array(stored[key]) for key in ("memory", "innovation", "weight"))
    return Generator(months, memory, innovation, weight, tuple(stored["notes"]))


def stored_generators(path: Path) -> list[Generator]:
    return [_generator(text) for text in read_table(path)["parameters"].to_pylist()]


def stored_generator(path: Path) -> Generator:
    return stored_generators(path)[0]
