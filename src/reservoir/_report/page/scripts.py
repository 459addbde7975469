"""Vega's libraries as one script, so that the page needs no network."""

from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version

import altair as alt

from reservoir._store.files import write_text
from reservoir._util.user_cache import cache_home


def _digest(script: str) -> str:
    return sha256(script.encode()).hexdigest()


def vega_bundle() -> str:
    """Bundling takes longer than the rest of a report, so it is kept in the user's cache with its digest."""
    release = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
    kept = cache_home() / "reservoir" / f"vega-lite-{release}-{version('vl-convert-python')}.txt"
    with suppress(OSError, UnicodeError):
        digest, _, script = kept.read_bytes().decode().partition("\n")
        if digest == _digest(script):
            return script

    import vl_convert

    script = vl_convert.javascript_bundle(vl_version=release)  # type: ignore[call-arg]  # its stub is wrong
    with suppress(OSError):
        write_text(kept, f"{_digest(script)}\n{script}")
    return script
