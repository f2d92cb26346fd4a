"""Pickling that carries a notebook's classes and functions along."""

import io
from functools import lru_cache
from typing import Any

import cloudpickle

_Memoised = type(lru_cache(print))


def dumps(thing: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(thing)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        # cloudpickle sends a memoised function by its name, which a worker cannot look up.
        if type(thing) is _Memoised and thing.__module__ == "__main__":
            return _memoise, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _memoise(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
