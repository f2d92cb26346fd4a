"""One function a figure. Each draws on ``ax``, or on new axes of one column's width."""

from fusion.plots.captures import plot_beat, plot_minutiae
from fusion.plots.comparisons import plot_frontier, plot_intervals, plot_pairings
from fusion.plots.det import plot_cloud, plot_det, plot_roc
from fusion.plots.flow import plot_flow
from fusion.plots.saving import save_figure
from fusion.plots.scores import plot_cmc, plot_distributions, plot_error_rates, plot_subject_errors
from fusion.plots.spoofing import plot_frr_against_spoof
from fusion.plots.systems import system_colour

__all__ = [
    "plot_beat",
    "plot_cloud",
    "plot_cmc",
    "plot_det",
    "plot_distributions",
    "plot_error_rates",
    "plot_flow",
    "plot_frontier",
    "plot_frr_against_spoof",
    "plot_intervals",
    "plot_minutiae",
    "plot_pairings",
    "plot_roc",
    "plot_subject_errors",
    "save_figure",
    "system_colour",
]
