"""Generators of synthetic years, a row each."""

import json
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa

from reservoir._inflows.generators.generator import Generator
from reservoir._store.parquet import read_table, write_table


def write_generators(path: Path, generators: Iterable[Generator]) -> None:
    parameters = [json.dumps(generator.to_dict()) for generator in generators]
    write_table(path, {"parameters": pa.array(parameters, pa.string())})


def stored_generators(path: Path) -> list[Generator]:
    return [Generator.from_dict(json.loads(text)) for text in read_table(path)["parameters"].to_pylist()]


def stored_generator(path: Path) -> Generator:
    return stored_generators(path)[0]
