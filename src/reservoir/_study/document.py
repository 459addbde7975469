"""Reading a study's YAML as people save it."""

import codecs
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar

import yaml

from reservoir._study import slips
from reservoir._util.errors import InputError, InputWarning

_LARGEST_FILE = 2_000_000
_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


class _Loader(yaml.SafeLoader):
    """Leaves every scalar as text for the schema to read. YAML 1.1 would make 010 eight and `No` false."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [resolver for resolver in resolvers if resolver[0] in _KEPT_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot open the study file ({error.strerror})") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path}: over {_LARGEST_FILE // 10**6} MB, so it is not a study file")
    try:
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8 text; save the file as UTF-8") from None


def read_document(path: Path) -> dict[str, Any]:
    # A no-break space pasted from a page is a space, and a stray tab at the end of a line is nothing.
    text = "\n".join(line.replace("\xa0", " ").rstrip() for line in _text_of(path).splitlines())

    def placed(found: Iterable[slips.Slip]) -> list[str]:
        return [f"{path}, line {node.start_mark.line + 1}: {cause}" for node, cause in found]

    try:
        loader, document = _Loader(text), None
        if root := loader.get_single_node():
            if problems := placed(slips.runaway_aliases(root)) or placed(slips.mistakes(root)):
                raise InputError(*problems)
            for doubt in placed(slips.texts_cut_short(root, text)):
                warnings.warn(doubt, InputWarning, stacklevel=2)
            document = loader.construct_document(root)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        if "escape" in str(error.problem):
            raise InputError(f"{path}{line}: {slips.WINDOWS_PATH}") from None
        mend = "; indent with spaces, not tabs" if "\\t" in str(error.problem) else ""
        raise InputError(f"{path}{line}: {error.problem}{mend}") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path}: not YAML ({reason}); save the file as UTF-8 text") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: holds no `key: value` lines; `reservoir init FOLDER` writes an example")
    return document
