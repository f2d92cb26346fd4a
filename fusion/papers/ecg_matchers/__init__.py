"""What notebooks/ecg_matchers.ipynb computes: ECG matchers side by side."""

from fusion.papers.ecg_matchers.report import EcgMatchersReport

__all__ = ["EcgMatchersReport"]
