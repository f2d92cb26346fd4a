"""Small facts about files, cached so that a rerun neither decodes them nor loads their readers."""

import json
from collections.abc import Callable
from functools import cache as memoise
from typing import Any

from fusion.execution import cache, workbench_digest


def cached_metadata(compute: Callable[[], Any], *inputs: object) -> Any:
    """The JSON data that ``compute`` gives, which only ``inputs`` and the readers' code decide."""
    key = cache.key_of(compute.__qualname__, inputs, _code())
    if (entry := cache.load(key)) is None:
        entry = json.dumps(compute()).encode()
        cache.store(key, entry)
    return json.loads(entry)


@memoise
def _code() -> str:
    return workbench_digest()
