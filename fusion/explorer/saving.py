"""Saving the figure or the setting on screen, under a name that is still free."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.pyplot as plt

from fusion.errors import InputError
from fusion.explorer.figure import plot_settings
from fusion.explorer.state import Exploration
from fusion.explorer.typed import spoof_limits
from fusion.plots import figure_style, save_figure
from fusion.settings import Setting


def save_figure_of(state: Exploration, folder: Path) -> str:
    points = [shown.point for shown in (state.current, *state.pins)]
    with figure_style({"interactive": False}):
        ax = plot_settings(
            *points, seconds=state.limits.seconds, spoof=spoof_limits(state.limits) or None
        )
    try:
        with _free_stem(folder, "explorer-det") as stem:
            save_figure(ax, stem)
    finally:
        plt.close(ax.get_figure(root=True))
    return f"Saved {stem.name}.pdf, .png and .csv in {folder}"


def save_setting_of(state: Exploration, folder: Path) -> str:
    with _free_stem(folder, "explorer-setting") as stem:
        Setting.from_point(state.current.point).save(f"{stem}.json")
    return f"Saved {stem.name}.json in {folder}. fusion decide applies it to new scores."


@contextmanager
def _free_stem(folder: Path, name: str) -> Iterator[Path]:
    stems = (folder / f"{name}-{number}" for number in itertools.count(1))
    stem = next(stem for stem in stems if not any(folder.glob(f"{stem.name}.*")))
    try:
        yield stem
    except OSError as error:
        raise InputError(
            f"Cannot write {stem}: {error.strerror}. Work in a folder that you can write to."
        ) from None
