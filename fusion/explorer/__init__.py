"""The live explorer: choose a rule, move its thresholds and watch what follows."""

from fusion.explorer.notebook import own_copy
from fusion.explorer.widget import explore

__all__ = ["explore", "own_copy"]
