"""What a notebook shows, and stores in its report folder. Text is always escaped."""

import base64
import html
import shutil
import tempfile
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from fusion.datasets.locating import locate
from fusion.errors import InputError
from fusion.reports import catalogue, corrections, folders, manifest, recipes
from fusion.reports.parameters import Checked, Parameters
from fusion.scores import ScoreTable, write_scores
from fusion.tables.table import Cell, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PIXELS_PER_INCH = 125
RUN = "_fusion_run"
"""The variable through which a runner directs a notebook's page. It is a dict, which may hold
``out``, the folder to write; ``source``, a report to take the scores from; ``scores``, those
scores themselves; and ``tables_only``. The page adds itself to it, as ``page``."""


class Drawn(NamedTuple):
    """A figure, the name of its files, and its caption."""

    name: str
    figure: "Axes | Figure"
    caption: str


class Page:
    """A report, built by adding text, tables and figures to it in a notebook.

    Nothing reaches the folder ``out`` before :meth:`finish`. With ``out = None``, the page only
    shows things.

    Parameters
    ----------
    namespace
        The notebook's ``globals()``. Its parameters are checked, and converted in place: the
        text ``"a,b"`` becomes a list where the default is one.
    parameters
        The class that checks them. Any that it does not know are typed like their defaults.

    Attributes
    ----------
    parameters
        The checked parameters.
    scores
        The score tables to store, by name. Fill it only if ``needs_scores``.
    needs_scores
        False when a report is being checked or redrawn. ``scores`` then holds the report's own.
    has_data
        Whether the raw recordings and images may be read.
    tables
        The tables added so far, by name.
    headline
        The table that stands for this run on a grid's page. By default, the first.
    stamp
        A few words that name the data. They are written along the edge of each later plot.
    warnings
        What the workbench has warned of so far. Any that you do not show end the page.

    Examples
    --------
    >>> import fusion
    >>> out = "my-report"
    >>> page = Page(globals())
    >>> if page.needs_scores:
    ...     page.scores["mine"] = fusion.read_scores("uareu")
    >>> result = fusion.evaluate(page.scores["mine"])
    >>> page.table("systems", result.table("systems"), show=False)
    >>> page.finish()
    """

    def __init__(self, namespace: dict[str, Any], parameters: type[Checked] = Parameters) -> None:
        self._cells: list[str] = namespace.get("In", [])
        self.parameters: Any = _checked_parameters(namespace, self._cells, parameters)
        namespace.update(self.parameters.values())
        run = namespace.get(RUN) or _unaided_run(getattr(self.parameters, "out", None))
        run["page"] = self
        self._out = Path(run["out"]).resolve() if run.get("out") else None
        self._tables_only = bool(run.get("tables_only"))
        self._scratch = tempfile.TemporaryDirectory()
        self._folder = Path(self._scratch.name)
        self._warned: set[str] = set()

        self.tables: dict[str, Table] = {}
        self.headline: Table | None = None
        self.stamp = ""
        self.scores: dict[str, ScoreTable] = dict(run.get("scores", {}))
        self.warnings: list[str] = []
        if source := run.get("source"):
            recorded = manifest.read(Path(source))
            self.warnings = [str(warning) for warning in recorded["warnings"]]
            for name in recorded["scores"]:
                self.scores[name] = corrections.scores_of(Path(source), recorded, name)
        self.needs_scores = not self.scores
        self.has_data = not self._tables_only and (self.needs_scores or _found(self.parameters))
        self._collect_warnings()

    def _collect_warnings(self) -> None:
        usual = getattr(warnings.showwarning, "usual", warnings.showwarning)

        def collect(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if category is not UserWarning:
                usual(message, category, *where)
            elif str(message) not in self.warnings:
                self.warnings.append(str(message))

        collect.usual = usual  # type: ignore[attr-defined]
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = collect  # type: ignore[assignment]

    def title(self, title: str, subtitle: str = "") -> None:
        """Show the report's title.

        Parameters
        ----------
        title, subtitle
            Plain text.
        """
        self._show(f"<h1>{html.escape(title)}</h1>" + _paragraph(subtitle, "subtitle"))

    def heading(self, text: str) -> None:
        """Start a section. A Markdown cell does the same.

        Parameters
        ----------
        text
            Its heading, in plain text.
        """
        self._show(f"<h2>{html.escape(text)}</h2>")

    def say(self, *paragraphs: str, lead: bool = False) -> None:
        """Show paragraphs of plain text.

        Parameters
        ----------
        *paragraphs
            One text for each.
        lead
            Whether they open the report, in larger type.
        """
        self._show("".join(_paragraph(text, "lead" if lead else "prose") for text in paragraphs))

    def warn(self, *paragraphs: str) -> None:
        """Show paragraphs that the reader must not miss.

        Parameters
        ----------
        *paragraphs
            One text for each.
        """
        self._warned.update(paragraphs)
        self._show("".join(_paragraph(text, "warning") for text in dict.fromkeys(paragraphs)))

    def table(
        self,
        name: str,
        table: Table | pd.DataFrame | None,
        *,
        folded: str | None = None,
        only: Collection[str] | None = None,
        show: bool = True,
    ) -> None:
        """Show a table, and store it as CSV, Markdown and LaTeX. An empty one is left out.

        Parameters
        ----------
        name
            The name of its files, in ``tables/``.
        table
            A table of results, such as ``result.table("systems")``, or a DataFrame.
        folded
            Hide the table behind this title, until the reader opens it.
        only
            Show only the rows that start with these labels, and fold the whole beneath them.
        show
            False only stores it.
        """
        self.tables.pop(name, None)
        if not (table := _as_table(table)):
            return
        self.tables[name] = table
        rows = [row for row in table.rows if only is None or row[0].value in only]
        if show and rows:
            self._show_table(Table(rows, caption=table.caption), folded)
        if show and len(rows) < len(table):
            self._show_table(table, f"All {len(table)} rows")

    def measurement(
        self, name: str, table: Table | pd.DataFrame | None, *, folded: str | None = None
    ) -> None:
        """Like :meth:`table`, for one that does not follow from the scores, such as timings.

        Parameters
        ----------
        name, table, folded
            As for :meth:`table`. Its files go in ``measurements/``.
        """
        if table := _as_table(table):
            table.save(self._folder / "measurements" / manifest.file_name(name))
            self._show_table(table, folded)

    def figure(self, name: str, figure: "Axes | Figure", *, caption: str = "") -> None:
        """Show a figure, and store it as PDF and PNG, with the numbers that it draws as CSV.

        Parameters
        ----------
        name
            The name of its files, in ``figures/``.
        figure
            Any Matplotlib figure, or axes on one. It is closed afterwards.
        caption
            The text beneath it.
        """
        import matplotlib.pyplot as plt

        from fusion.plots.saving import DOTS_PER_INCH, save_figure
        from fusion.plots.style import stamp

        if not self._tables_only:
            stem = self._folder / "figures" / manifest.file_name(name)
            if self.stamp and isinstance(figure, plt.Axes) and figure.axison:
                stamp(figure, self.stamp)
            save_figure(figure, stem)
            png = Path(f"{stem}.png").read_bytes()
            width = int.from_bytes(png[16:20]) * PIXELS_PER_INCH // DOTS_PER_INCH
            text = html.escape(caption)
            _display(
                f'<figure class="mathjax_ignore" style="width:{width}px;max-width:100%">'
                f'<img alt="{text or html.escape(name)}" style="width:100%" '
                f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                f'<figcaption class="caption">{text}</figcaption></figure>'
            )
        plt.close(figure.get_figure(root=True))

    def figures(self, *drawn: Drawn) -> None:
        """Add several figures, each with its name and caption."""
        for name, figure, caption in drawn:
            self.figure(name, figure, caption=caption)

    def finish(self) -> None:
        """Write the folder: the scores, the tables, the figures and the manifest."""
        self.warn(*(warning for warning in self.warnings if warning not in self._warned))
        warnings.showwarning = getattr(warnings.showwarning, "usual", warnings.showwarning)
        if self._out is None:
            return
        built_ins = catalogue.built_ins().values()
        same = next((each for each in built_ins if each.was_run_as(self._cells)), None)
        parameters = self.parameters
        if same:  # Its other cells may set plain values too, which are no parameters.
            values = parameters.values()
            parameters = same.checked({n: values[n] for n in same.parameter_names if n in values})
        recorder = recipes.Recorder(self.scores)
        described = {name: recorder.recipe(table) for name, table in self.tables.items()}
        headline = self.headline or next(iter(self.tables.values()), Table([]))
        with folders.staged(self._out) as stage:
            shutil.copytree(self._folder, stage, dirs_exist_ok=True)
            for name, scores in recorder.scores.items():
                write_scores(scores, stage / manifest.scores_file(name))
            for name, table in self.tables.items():
                table.save(stage / manifest.table_stem(name))
            content = {
                "notebook": same.name if same else "",
                "own_notebook": same is None,
                **manifest.describe_inputs(parameters),
                "scores": {n: manifest.describe_scores(n, s) for n, s in recorder.scores.items()},
                "recipes": {name: recipe for name, recipe in described.items() if recipe},
                "warnings": [_without_folders(text, self.parameters) for text in self.warnings],
                "headline": [[cell._asdict() for cell in row] for row in headline.rows],
            }
            manifest.write(stage, content)

    def _show_table(self, table: Table, folded: str | None) -> None:
        markup = table._repr_html_()
        title = f"<summary>{html.escape(folded or '')}</summary>"
        self._show(f"<details>{title}{markup}</details>" if folded else markup)

    def _show(self, markup: str) -> None:
        if markup and not self._tables_only:
            _display(f'<div class="mathjax_ignore">{markup}</div>')


def _checked_parameters(
    namespace: Mapping[str, Any], cells: list[str], model: type[Checked]
) -> Checked:
    """Papermill assigns whatever names it is given, so its cell is read to catch misspelt ones."""
    declared: dict[str, Any] = {}
    names = list(model.model_fields)
    for source, following in zip(cells, [*cells[1:], ""], strict=False):
        if catalogue.is_injected(source):
            names += catalogue.assignments(source)
        elif catalogue.sets_parameters(source) or catalogue.is_injected(following):
            declared |= catalogue.assignments(source)
    values = {name: namespace[name] for name in (*declared, *names) if name in namespace}
    # Objects, such as matchers or arrays, are the notebook's own business.
    public = {
        name: value
        for name, value in values.items()
        if not name.startswith("_")
        and (declared.get(name) is not ... or name in model.model_fields)
    }
    return model.extended(declared).checked(public)


def _unaided_run(out: str | None) -> dict[str, Any]:
    """What to do in Jupyter or plain papermill, which must not write over a finished report."""
    here = folders.enclosing_report(Path())
    if out is None:
        return {"source": here}
    folders.check_destination(Path(out))
    if Path(out).resolve() == here or Path(out, manifest.PAGE).exists():
        raise InputError(
            f"{Path(out).resolve()} holds a finished report, which only `fusion report` replaces. "
            "Set out to another folder, or to None to write nothing."
        )
    return {"out": out}


def _found(parameters: Checked) -> bool:
    """Whether the data that the parameters name is on this machine."""
    values = (getattr(parameters, name) for name in parameters.paths)
    named = (item for value in values for item in (value if isinstance(value, list) else [value]))
    try:
        return all(locate(source) for source in named if source)
    except InputError:
        return False


def _without_folders(text: str, parameters: Checked) -> str:
    for paths in parameters.named_paths().values():
        for path in paths:
            text = text.replace(str(path.absolute()), path.resolve().name)
    return text


def _as_table(table: Table | pd.DataFrame | None) -> Table | None:
    if not isinstance(table, pd.DataFrame):
        return table
    is_numbered = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    return Table(
        [
            Cell(
                str(key),
                value,
                str(key),
                f"{value:.4g}" if isinstance(value, float) else str(value),
            )
            for key, value in row.items()
        ]
        for row in table.reset_index(drop=is_numbered).to_dict("records")
    )


def _paragraph(text: str, kind: str) -> str:
    return f'<p class="{kind}">{html.escape(text)}</p>' if text else ""


def _display(markup: str) -> None:
    from IPython.display import HTML, display

    display(HTML(markup))
