"""Scenarios as dicts and as TOML."""

import os
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeGuard

import numpy as np
import pandas as pd
import tomli_w

from ._errors import ModelError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

# A float holds every whole number below this.
EXACT_INTEGERS = 2**53


def keys_of(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


def toml_of(scenario: Mapping[str, Any]) -> str:
    """A scenario's text. It may hold NumPy's and pandas' numbers and arrays, and paths. None leaves a key out."""
    if not isinstance(scenario, Mapping):
        raise ModelError(f"a scenario is a dict or TOML text, and not a {type(scenario).__name__}")
    return tomli_w.dumps(plain(scenario))


def inline_toml_of(value: Any) -> str:
    """A value as TOML writes it after `=`."""

    def inline(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{inline(key)} = {inline(item)}" for key, item in value.items()) + " }"
        if isinstance(value, list):
            return f"[{', '.join(map(inline, value))}]"
        return tomli_w.dumps({"key": value}).removeprefix("key = ").rstrip("\n")

    return inline(plain(value))


def is_listed(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether it has items. An array without dimensions only claims to."""
    return isinstance(value, Iterable) and not (isinstance(value, np.ndarray) and value.ndim == 0)


def plain(value: Any) -> Any:
    """`value` in the types that TOML has. Keys that count refuse a float, so whole numbers become integers."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating | Decimal):
        # A float32 stands for the number that it prints as.
        number = float(str(value))
        return int(number) if number.is_integer() and abs(number) < EXACT_INTEGERS else number
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, pd.Series) and value.index.inferred_type == "string":
        value = value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        return plain(value[()])
    if is_listed(value) and not isinstance(value, bytes | pd.DataFrame):
        return [plain(item) for item in value]
    raise ModelError(f"a scenario holds numbers, text, lists and dicts, and no {type(value).__name__}")
