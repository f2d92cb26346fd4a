"""One function a figure. Each draws on ``ax``, or on new axes of one column's width."""

from fusion.plots.captures import plot_beat, plot_minutiae
from fusion.plots.comparisons import plot_frontier, plot_intervals, plot_pairings
from fusion.plots.confusion import plot_confusion
from fusion.plots.det import TICKS, along_edges, plot_cloud, plot_det, plot_roc
from fusion.plots.flow import plot_flow
from fusion.plots.parameters import plot_against_parameter
from fusion.plots.pulses import plot_pulses, plot_spreads
from fusion.plots.rate_lines import plot_rate_lines
from fusion.plots.reproductions import plot_accept_rates, plot_det_beside
from fusion.plots.saving import DOTS_PER_INCH, save_figure
from fusion.plots.scores import plot_cmc, plot_distributions, plot_error_rates, plot_subject_errors
from fusion.plots.spoofing import plot_frr_against_spoof
from fusion.plots.style import PERCENT, RC, figure_style, literal, stamp
from fusion.plots.systems import system_colour
from fusion.plots.trends import plot_eer_trends

__all__ = [
    "DOTS_PER_INCH",
    "PERCENT",
    "RC",
    "TICKS",
    "along_edges",
    "figure_style",
    "literal",
    "plot_accept_rates",
    "plot_against_parameter",
    "plot_beat",
    "plot_cloud",
    "plot_cmc",
    "plot_confusion",
    "plot_det",
    "plot_det_beside",
    "plot_distributions",
    "plot_eer_trends",
    "plot_error_rates",
    "plot_flow",
    "plot_frontier",
    "plot_frr_against_spoof",
    "plot_intervals",
    "plot_minutiae",
    "plot_pairings",
    "plot_pulses",
    "plot_rate_lines",
    "plot_roc",
    "plot_spreads",
    "plot_subject_errors",
    "save_figure",
    "stamp",
    "system_colour",
]
