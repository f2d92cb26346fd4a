"""The public data sets: what they are, and how they reach the data folder whole."""

from fusion.datasets.downloads.catalogue import PUBLIC_SETS, ImageSet, ManualSet, public_set
from fusion.datasets.downloads.fetching import fetch_set, find_manual_set

__all__ = ["PUBLIC_SETS", "ImageSet", "ManualSet", "fetch_set", "find_manual_set", "public_set"]
