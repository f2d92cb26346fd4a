"""What a notebook shows, and stores in its report folder. Text is always escaped."""

import html
import shutil
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from fusion.datasets import locate
from fusion.errors import InputError
from fusion.evaluation import Recommendation
from fusion.reports import catalogue, corrections, folders, manifest, markup, recipes
from fusion.reports.parameters import Checked, Parameters
from fusion.rules import OperatingPoint
from fusion.scores import ScoreTable, write_scores
from fusion.settings import Setting
from fusion.tables import Cell, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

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
    numbered
        Set it to True to number the figures and the tables.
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
        self.numbered = False
        self._numbers: dict[str, list[str]] = {"Figure": [], "Table": []}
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
        self._show(f"<h1>{html.escape(title)}</h1>" + markup.paragraph(subtitle, "subtitle"))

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
        self._show(
            "".join(markup.paragraph(text, "lead" if lead else "prose") for text in paragraphs)
        )

    def warn(self, *paragraphs: str) -> None:
        """Show paragraphs that the reader must not miss.

        Parameters
        ----------
        *paragraphs
            One text for each.
        """
        self._warned.update(paragraphs)
        self._show("".join(markup.paragraph(text, "warning") for text in dict.fromkeys(paragraphs)))

    def table(
        self,
        name: str,
        table: Table | pd.DataFrame | None,
        *,
        title: str = "",
        folded: str | None = None,
        view: Callable[[Table], Table] | None = None,
        show: bool = True,
    ) -> None:
        """Show a table, and store it as CSV, Markdown and LaTeX. An empty one is left out.

        Parameters
        ----------
        name
            The name of its files, in ``tables/``.
        table
            A table of results, such as ``result.table("systems")``, or a DataFrame.
        title
            A line above the table.
        folded
            Hide the table behind this title, until the reader opens it.
        view
            Makes the table that is shown from the one that is stored.
        show
            False only stores it.
        """
        self.tables.pop(name, None)
        if not (table := _as_table(table)):
            return
        self.tables[name] = table
        if show:
            self._show_table(name, view(table) if view else table, title, folded)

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
            self._show_table(name, table, "", folded)

    def figure(
        self, name: str, figure: "Axes | Figure", *, caption: str = "", beside: bool = False
    ) -> None:
        """Show a figure, and store it as PDF and PNG, with the numbers that it draws as CSV.

        Parameters
        ----------
        name
            The name of its files, in ``figures/``.
        figure
            Any Matplotlib figure, or axes on one. It is closed afterwards.
        caption
            The text beneath it.
        beside
            Put the next table beside the figure, where the page is wide enough.
        """
        import matplotlib.pyplot as plt

        from fusion.plots import stamp

        if not self._tables_only:
            stem = self._folder / "figures" / manifest.file_name(name)
            if self.stamp and isinstance(figure, plt.Axes) and figure.axison:
                stamp(figure, self.stamp)
            number = self._number("Figure", name)
            _display(markup.saved_figure(figure, stem, caption, number=number, beside=beside))
        plt.close(figure.get_figure(root=True))

    def figures(self, *drawn: Drawn) -> None:
        """Add several figures, each with its name and caption."""
        for name, figure, caption in drawn:
            self.figure(name, figure, caption=caption)

    def setting(self, chosen: OperatingPoint | Recommendation) -> None:
        """Store a setting as ``setting.json``, and say how to use it.

        Parameters
        ----------
        chosen
            An operating point or a recommendation. One that the data does not support is stored
            as ``nearest-setting.json``.
        """
        supported = not isinstance(chosen, Recommendation) or chosen.supported
        name = "setting.json" if supported else "nearest-setting.json"
        try:
            Setting.from_point(chosen).save(self._folder / name)
        except InputError as error:
            self.say(f"The setting is not saved. {error}")
        else:
            self.say(
                f"The setting is saved in this report's folder as {name}. To apply it to new "
                f"scores, run: fusion decide {name} SCORES.csv --out decisions.csv"
            )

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

    def _number(self, kind: str, name: str) -> str:
        """A cell that is run again keeps its numbers."""
        if name not in self._numbers[kind]:
            self._numbers[kind].append(name)
        return f"{kind} {self._numbers[kind].index(name) + 1}." if self.numbered else ""

    def _show_table(self, name: str, table: Table, title: str, folded: str | None) -> None:
        title, body = (
            markup.numbered(self._number("Table", name), folded or title),
            table._repr_html_(),
        )
        if folded:
            self._show(f"<details><summary>{title}</summary>{body}</details>")
        else:
            self._show(f'<div class="titled"><p>{title}</p>{body}</div>' if title else body)

    def _show(self, content: str) -> None:
        if content and not self._tables_only:
            _display(f'<div class="mathjax_ignore">{content}</div>')


def _checked_parameters(
    namespace: Mapping[str, Any], cells: list[str], model: type[Checked]
) -> Checked:
    """Papermill assigns whatever names it is given, so its cell is read to catch misspelt ones."""
    declared: dict[str, Any] = {}
    injected: list[str] = []
    for source, following in zip(cells, [*cells[1:], ""], strict=False):
        if catalogue.is_injected(source):
            injected += catalogue.assignments(source)
        elif catalogue.sets_parameters(source) or catalogue.is_injected(following):
            declared |= catalogue.assignments(source)
    names = (*declared, *model.model_fields, *injected)
    values = {name: namespace[name] for name in names if name in namespace}
    # Objects, such as matchers or arrays, are the notebook's own business.
    public = {
        name: value
        for name, value in values.items()
        if not name.startswith("_")
        and (declared.get(name) is not ... or name in model.model_fields)
    }
    return model.extended(declared).checked(public | model.implied(injected))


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


def _display(content: str) -> None:
    from IPython.display import HTML, display

    display(HTML(content))
