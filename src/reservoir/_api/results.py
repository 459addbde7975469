"""Opening a results folder."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reservoir._api.policy import Policy, policy_of
from reservoir._runs.study import Study, unchecked
from reservoir._util.errors import InputError
from reservoir._util.notebook import summary_html

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

_PROVENANCE = "provenance.json"
# Results of an earlier version of the study, and the makings of tables that are there whole.
_NOT_RESULTS = ("superseded", "sweep", "solved")


def frame_of(table: pa.Table, details: Any = None) -> pd.DataFrame:
    from reservoir._store.parquet import UNITS_KEY
    from reservoir._util.columns import UNITS

    stored = (table.schema.metadata or {}).get(UNITS_KEY)
    frame = table.to_pandas()
    units = json.loads(stored) if stored else {name: UNITS[name] for name in frame if name in UNITS}
    frame.attrs = {"units": units} | ({"details": details} if details else {})
    return frame


class _Tables:
    """The tables under one folder, as attributes."""

    def __init__(self, folder: Path, files: dict[str, list[Path]]) -> None:
        self._folder, self._files = folder, files

    def __getitem__(self, name: str) -> pd.DataFrame:
        import pyarrow as pa

        from reservoir._store.parquet import read_details, read_table

        if not (files := self._files.get(name.removesuffix(".parquet"))):
            raise KeyError(self._lacking(name))
        return frame_of(pa.concat_tables(map(read_table, files)), read_details(files[0]))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._files:
            return self[name]
        prefix = f"{name}/"
        inside = {
            key.removeprefix(prefix): files for key, files in self._files.items() if key.startswith(prefix)
        }
        if not inside:
            raise AttributeError(self._lacking(name))
        return _Tables(self._folder / name, inside)

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._names()]

    def __repr__(self) -> str:
        return f"<Results in {self._folder}: {', '.join(self._names())}>"

    def _names(self) -> list[str]:
        return list(dict.fromkeys(key.partition("/")[0] for key in self._files))

    def _lacking(self, name: str) -> str:
        deeper = [key.replace("/", ".") for key in self._files if key.endswith(f"/{name}")]
        mend = f"did you mean {' or '.join(deeper)}?" if deeper else f"it has {', '.join(self._names())}"
        return f"{self._folder} has no table {name}; {mend}"


class Results(_Tables):
    """The tables of a results folder, from `open_results`. Each is read when asked for, as a DataFrame.

    A table is named by its path, as an attribute or as a key: `results.comparison`, `results.ccp.design`,
    `results["replay/markov"]`. Iterating gives the keys. docs/results.md lists the columns, and a table's
    `attrs` hold its `units` and any `details`.
    """

    @cached_property
    def study(self) -> Study:
        """The study as it was built. Its input files need not be there any more."""
        file = self._folder / _PROVENANCE
        try:
            return unchecked(json.loads(file.read_text(encoding="utf-8"))["study"])
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{file}: cannot be read ({error}); finish the build") from None

    def policy(self, name: str) -> Policy:
        """A policy as the build solved it, ready for `simulate`, `advise` or `plot`.

        Parameters
        ----------
        name
            One of the study's `policies`.
        """
        from reservoir._store.policy import stored_policy

        if not (files := self._files.get(f"policies/{name}")):
            raise InputError(f"{self._folder} has no policy {name!r}; add it to `policies` and build again")
        return policy_of(self.study, stored_policy(files[0]))

    def _repr_html_(self) -> str:
        return summary_html("Results", {"Folder": str(self._folder), "Tables": ", ".join(self._names())})


def _tables_in(folder: Path) -> dict[str, list[Path]]:
    """The folder may hold other studies' folders too."""
    files = {file.stem: [file] for file in sorted(folder.glob("[!.]*.parquet"))}
    for inner in sorted(folder.glob("[!.]*/")):
        if inner.name not in _NOT_RESULTS and not (inner / _PROVENANCE).exists():
            files |= {f"{inner.name}/{file.stem}": [file] for file in sorted(inner.glob("[!.]*.parquet"))}
    for shards in sorted(folder.glob("simulations/*/")):
        # A shard is named by its first and last years.
        in_order = sorted(shards.glob("[0-9]*.parquet"), key=lambda file: (len(file.name), file.name))
        files |= {f"simulations/{shards.name}": in_order} if in_order else {}
    return files


def open_results(path: str | os.PathLike[str]) -> Results:
    """Open the folder that a build wrote, with this release or an earlier one.

    Parameters
    ----------
    path
        The study's `output`.

    Returns
    -------
    Results
        Each table as a DataFrame, in MCM and MWh, with the `study` and each `policy(name)`.

    Examples
    --------
    >>> import reservoir
    >>> results = reservoir.open_results("results/sai-buri")
    >>> round(float(results.ccp.design.capacity[0]), 1)
    1912.9
    >>> results.comparison.policy[0]
    'ccp'
    """
    folder = Path(path).absolute()
    files = _tables_in(folder) if folder.is_dir() else {}
    if not any(name in files for name in ("comparison", "sweep", "ccp/design", "inflows/distribution")):
        raise InputError(f"{folder}: holds no results; give a study's `output` folder, after `reservoir run`")
    return Results(folder, files)
