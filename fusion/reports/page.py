"""What a notebook shows, and stores in its report folder. Text is always escaped."""

import base64
import html
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from fusion.reports import manifest
from fusion.scores import write_scores
from fusion.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fusion.reports.base import Report

PIXELS_PER_INCH = 125


class Drawn(NamedTuple):
    """A figure, the name of its files, and its caption."""

    name: str
    figure: "Axes | Figure"
    caption: str


class Page:
    def __init__(self, report: "Report[Any]") -> None:
        self._report = report
        self._folder = Path(report.parameters.out)
        self._written: list[Path] = []
        manifest.check_destination(self._folder)

    def title(self, title: str, subtitle: str = "") -> None:
        _show(f"<h1>{html.escape(title)}</h1>" + _paragraph(subtitle, "subtitle"))

    def heading(self, text: str) -> None:
        _show(f"<h2>{html.escape(text)}</h2>")

    def say(self, *paragraphs: str, lead: bool = False) -> None:
        _show("".join(_paragraph(text, "lead" if lead else "prose") for text in paragraphs))

    def warn(self, *paragraphs: str) -> None:
        _show("".join(_paragraph(text, "warning") for text in paragraphs))

    def table(self, name: str, *, folded: str | None = None) -> None:
        """Show one of the report's tables, if it has rows. ``folded`` hides it behind a title."""
        if table := self._report.tables.get(name):
            self._table(table, folded)

    def systems_table(self, name: str, shown: Collection[str]) -> None:
        """Show these systems' rows of a table, and fold the whole away beneath them."""
        if table := self._report.tables.get(name):
            rows = [row for row in table.rows if row[0].value in shown]
            if rows:
                self._table(Table(rows, caption=table.caption), None)
            if len(rows) < len(table):
                self._table(table, f"All {len(table)} rows")

    def unverifiable_table(self, name: str, table: Table, *, folded: str | None = None) -> None:
        """Show and store a table that does not follow from the scores, such as one of timings."""
        self._save(table, "measurements", name)
        self._table(table, folded)

    def figures(self, *drawn: Drawn) -> None:
        """Show figures side by side, and store each as PDF, PNG and CSV."""
        import matplotlib.pyplot as plt

        from fusion.plots.saving import DOTS_PER_INCH, save_figure

        parts = []
        for name, figure, caption in drawn:
            stem = self._folder / "figures" / manifest.file_name(name)
            save_figure(figure, stem)
            plt.close(figure.get_figure(root=True))
            self._written += [Path(f"{stem}.{suffix}") for suffix in ("pdf", "png", "csv")]
            png = Path(f"{stem}.png").read_bytes()
            width = int.from_bytes(png[16:20]) * PIXELS_PER_INCH // DOTS_PER_INCH
            text = html.escape(caption)
            parts.append(
                f'<figure style="width:{width}px;max-width:100%"><img alt="{text}" '
                f'style="width:100%" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                f'<figcaption class="caption">{text}</figcaption></figure>'
            )
        _show(f'<div class="figures">{"".join(parts)}</div>' if parts else "")

    def finish(self) -> None:
        """Store the scores, every table and the manifest."""
        for name, scores in self._report.scores.items():
            path = self._folder / "scores" / f"{manifest.file_name(name)}.csv.gz"
            write_scores(scores, path)
            self._written += [path, path.with_suffix("").with_suffix(".study.json")]
        for name, table in self._report.tables.items():
            self._save(table, "tables", name)
        manifest.write(self._folder, self._report, [p for p in self._written if p.exists()])

    def _save(self, table: Table, folder: str, name: str) -> None:
        stem = self._folder / folder / manifest.file_name(name)
        table.save(stem)
        self._written += [Path(f"{stem}.{suffix}") for suffix in table.texts()]

    def _table(self, table: Table, folded: str | None) -> None:
        markup = table._repr_html_()
        title = f"<summary>{html.escape(folded or '')}</summary>"
        _show(f"<details>{title}{markup}</details>" if folded else markup)


def _paragraph(text: str, kind: str) -> str:
    return f'<p class="{kind}">{html.escape(text)}</p>' if text else ""


def _show(markup: str) -> None:
    from IPython.display import HTML, display

    if markup:
        display(HTML(f'<div class="mathjax_ignore">{markup}</div>'))
