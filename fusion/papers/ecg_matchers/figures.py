"""The notebook's figures."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from fusion.evaluation import Evaluation
from fusion.plots import plot_eer_trends


def trend(evaluations: Mapping[float, Evaluation], *, xlabel: str) -> Axes:
    """Each matcher's hull EER, with its interval, against the value of a condition."""
    lines: dict[str, dict[float, dict[str, float]]] = defaultdict(dict)
    for value, evaluation in evaluations.items():
        for system in evaluation.systems:
            rates = (system.eer, *(system.interval or ()))
            lines[system.title][value] = dict(
                zip(("eer", "eer_low", "eer_high"), rates, strict=False)
            )
    frames = {title: pd.DataFrame(line).T for title, line in lines.items()}
    return plot_eer_trends(frames, xlabel=xlabel)
