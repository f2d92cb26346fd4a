"""Values as Python source, for the recipes and for the user's copy of the notebook."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fusion.rules import exact


def plain_data(value: Any) -> Any:
    """With only dictionaries, lists, text and Python's own numbers."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {plain_data(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain_data(item) for item in value]
    return value


def literal(value: Any) -> str:
    """
    >>> print(literal({"a": -math.inf, "b": ("it's", 2.0, None)}))
    {"a": float("-inf"), "b": ["it's", 2, None]}
    """
    value = plain_data(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{arguments(*value)}]"
    if isinstance(value, float):
        return exact(value) if math.isfinite(value) else f'float("{value}")'
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def arguments(*values: Any, **named: Any) -> str:
    return ", ".join([*map(literal, values), *(f"{n}={literal(v)}" for n, v in named.items())])
