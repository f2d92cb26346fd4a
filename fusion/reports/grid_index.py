"""The page that compares a grid's runs."""

import html
import re
import shutil
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from fusion.reports import manifest, markup
from fusion.reports.export import write_page
from fusion.tables import Cell, Table, text_cell

INDEX = "index.html"
FIGURES = "comparison-figures"
MOST_PANELS = 6


class Run(NamedTuple):
    varied: dict[str, Any]
    folder: Path
    failure: str | None

    @property
    def cells(self) -> list[Cell]:
        return [text_cell(name, name, as_text(value)) for name, value in self.varied.items()]


class _Row(NamedTuple):
    """One row of a run's headline. A row whose cell "chosen" is true is its recommendation."""

    run: Run
    cells: list[Cell]

    def value(self, key: str, default: Any = None) -> Any:
        return next((cell.value for cell in self.cells if cell.key == key), default)

    @property
    def linked(self) -> list[Cell]:
        link = f"runs/{self.run.folder.name}/{manifest.PAGE}"
        return [*self.run.cells, *self.cells, Cell("report", link, "Report", "open", link=link)]


def as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={item}" for key, item in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def write_index(out: Path, runs: list[Run]) -> Path:
    rows = [
        _Row(run, [Cell(**cell) for cell in cells])
        for run in runs
        if run.failure is None
        for cells in manifest.read(run.folder)["headline"] or [[]]
    ]
    caption = "Each run's own report says what its figures mean."
    compared = Table((row.linked for row in rows), caption=caption)
    compared.save(out / "comparison")

    varied = html.escape(" × ".join(runs[0].varied))  # noqa: RUF001
    body = f'<h1>{len(runs)} runs</h1><p class="subtitle">{varied}</p>'
    if failed := [run for run in runs if run.failure is not None]:
        causes = Table([*run.cells, text_cell("cause", "Cause", run.failure)] for run in failed)
        body += f'<p class="warning">{len(failed)} of them failed.</p>{causes._repr_html_()}'
    if chosen := [row for row in rows if row.value("chosen")]:
        caption = (
            "The system that each run recommends, with its figures at that setting. Where it does "
            "not meet the limits, it is only the nearest. Times are means over all genuine users."
        )
        body += Table((row.linked for row in chosen), caption=caption)._repr_html_()
    elif compared:
        body += compared._repr_html_()
    body += _figures(out, chosen or rows, by_row=not chosen)
    if len(rows) > len(chosen) > 0:
        title = "<summary>The systems that each run compared</summary>"
        body += f"<details>{title}{compared._repr_html_()}</details>"
    write_page(body, out / INDEX)
    return out / INDEX


def _figures(out: Path, rows: list[_Row], *, by_row: bool) -> str:
    """The numbers that the rows show, against each parameter that takes several values."""
    from fusion.plots import plot_against_parameter

    shutil.rmtree(out / FIGURES, ignore_errors=True)
    shown = [[c for c in row.cells if c.title and isinstance(c.value, float)] for row in rows]
    results = pd.DataFrame([{c.title: c.value for c in cells} for cells in shown])
    results = results.iloc[:, :MOST_PANELS]
    found = ((c.title, re.search(r"%|(?<=\d )s$", str(c.text))) for cells in shown for c in cells)
    units = {str(title): unit[0] for title, unit in found if unit}
    varied = pd.DataFrame([{c.key: c.text for c in row.run.cells} for row in rows])
    names = [name for name in varied if varied[name].nunique() > 1 and not results.empty]
    supported = [bool(row.value("supported", True)) for row in rows]
    figures = []
    for number, name in enumerate(names, start=1):
        series = [
            ", ".join(
                [c.value for c in row.cells if by_row and c.title and isinstance(c.value, str)][:2]
                + [f"{c.key} {c.text}" for c in row.run.cells if c.key in names and c.key != name]
            )
            for row in rows
        ]
        levels = {"series": series, "value": varied[name], "supported": supported}
        results.index = pd.MultiIndex.from_frame(pd.DataFrame(levels))
        caption = f"{'The results' if by_row else 'The recommended setting'} against {name}."
        caption += " Hollow marks do not meet their limits." * (not all(supported))
        figure = plot_against_parameter(results, name, units=units)
        stem = out / FIGURES / manifest.file_name(name)
        figures.append(markup.saved_figure(figure, stem, caption, number=f"Figure {number}."))
    return "".join(figures)
