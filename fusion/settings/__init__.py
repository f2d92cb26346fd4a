"""Saved settings: a rule with all that it needs to decide raw scores that it has never seen."""

from fusion.settings.setting import Setting

__all__ = ["Setting"]
