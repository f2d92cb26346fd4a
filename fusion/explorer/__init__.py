"""The live explorer: choose a rule, move its thresholds and watch what follows."""

from fusion.explorer.figure import plot_settings
from fusion.explorer.notebook import own_copy
from fusion.explorer.widget import Explorer, explore

__all__ = ["Explorer", "explore", "own_copy", "plot_settings"]
