"""How the public data sets reach the data folder whole."""

from fusion.datasets.downloads.fetching import fetch_set, find_manual_set

__all__ = ["fetch_set", "find_manual_set"]
