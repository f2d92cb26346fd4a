"""The widget: it carries the view's requests to the exploration, and the results back."""

import json
import math
import os
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from fusion.errors import InputError
from fusion.explorer import figure, readout
from fusion.explorer.charts import DetChart, ScoreChart
from fusion.explorer.recipes import recipes
from fusion.explorer.state import Exploration
from fusion.files import PathLike
from fusion.rules import OperatingPoint, SweptCurve
from fusion.rules.sweep.quoting import exact
from fusion.scores import ScoreTable, read_scores
from fusion.tables.table import percent

VIEW = Path(__file__).with_name("view")
# A widget is one module, so these share a scope, in this order.
SCRIPTS = ("elements.js", "requests.js", "controls.js", "charts.js", "panels.js", "main.js")


def explore(scores: ScoreTable | PathLike | None = None) -> "Explorer":
    """The explorer, which a notebook shows when it is the last value of a cell.

    Parameters
    ----------
    scores
        A score table or the path of a score file. The default is the reference study.

    Returns
    -------
    Explorer
        A widget, whose ``point``, ``curve`` and ``pins`` follow what is on screen.

    Examples
    --------
    >>> scores = ScoreTable({"genuine": [True, True, False, False], "face": [2, 4, 1, 3]})
    >>> explore(scores).curve.eer
    0.25
    """
    if isinstance(scores, ScoreTable):
        return Explorer(scores, source=None)
    if not isinstance(scores, str | os.PathLike | None):
        raise InputError(
            f"The explorer cannot show a {type(scores).__name__}. Give the path of a score file, "
            "or make a table with fusion.ScoreTable."
        )
    source = "reference" if scores is None else os.fspath(scores)
    return Explorer(read_scores(source), source=source)


def _view_files(*names: str) -> str:
    return "\n".join((VIEW / name).read_text(encoding="utf-8") for name in names)


def _bulky() -> traitlets.Dict:
    """State that travels as one string, since both ends would otherwise walk through each item."""
    return traitlets.Dict().tag(
        sync=True,
        to_json=lambda state, _: json.dumps(state, allow_nan=False),
        from_json=lambda text, _: json.loads(text),
    )


class Explorer(anywidget.AnyWidget):
    """What :func:`explore` returns."""

    _esm = _view_files(*SCRIPTS)
    _css = _view_files("frame.css", "controls.css", "charts.css", "panels.css")
    _layout = traitlets.Unicode(_view_files("layout.html")).tag(sync=True)

    # Apart by how often they change, so that a threshold move sends only the last two.
    _study = traitlets.Dict().tag(sync=True)
    _trials = _bulky()
    _system = _bulky()
    _setting = _bulky()
    _reply = traitlets.Dict().tag(sync=True)

    def __init__(self, scores: ScoreTable, *, source: str | None) -> None:
        self._state, self._source = Exploration(scores), source
        super().__init__()
        title = Path(source).name if source else "Score table"
        with self.hold_sync():
            self._study = readout.study(scores, fallback_title=title)
            self._show_system()
            self._show_setting()
        self.on_msg(lambda _widget, request, _buffers: self._answer(request))

    def __repr__(self) -> str:
        return f"<Explorer of {self.curve.label}. It needs a running kernel.>"

    @property
    def point(self) -> OperatingPoint:
        """The setting on screen."""
        return self._state.current.point

    @property
    def curve(self) -> SweptCurve:
        """The DET curve of the system on screen."""
        return self._state.current.curve

    @property
    def pins(self) -> list[OperatingPoint]:
        """The pinned settings."""
        return [pin.point for pin in self._state.pins]

    def _answer(self, request: dict[str, Any]) -> None:
        """Always reply, since the view sends nothing more until it hears back."""
        reply = {"id": request["id"], "failed": True, "text": "That failed: see Jupyter's log."}
        with self.hold_sync():
            try:
                before = (self.curve, self.pins)
                text = self._actions()[request["action"]](**request["with"])
                if before != (self.curve, self.pins):
                    self._show_system()
                self._show_setting()
                reply |= {"failed": False, "text": text or ""}
            except InputError as error:
                reply["text"] = str(error)
            finally:
                self._reply = reply

    def _actions(self) -> dict[str, Callable[..., str | None]]:
        state = self._state
        return {
            "choose": state.choose,
            "slide": self._slide,
            "type": lambda name, text: state.move(name, _number(text, "A threshold")),
            "time": lambda trait, text: state.set_seconds(trait, _number(text, "A capture time")),
            "eer": self._jump_to_eer,
            "limits": self._jump_within,
            "far": self._jump_to_far,
            "pin": state.pin,
            "unpin": state.unpin,
            "recall": state.recall,
            "save": self._save,
        }

    def _show_system(self) -> None:
        self._det, self._scatter = DetChart(self._state), ScoreChart(self._state)
        self._trials = self._scatter.backdrop()
        self._system = {**readout.system(self._state), "det": self._det.backdrop()}

    def _show_setting(self) -> None:
        self._setting = {
            **readout.point(self._state.current),
            "det": self._det.place(self.point),
            "scatter": self._scatter.overlay(self.point),
            "recipes": recipes(self._state, self._source),
        }

    def _slide(self, label: str, name: str, stop: int) -> None:
        # A slider of the last system may have moved while this one was on its way.
        if label == self.curve.label:
            self._state.move(name, self._scatter.threshold_at(name, stop))

    def _jump_to_eer(self) -> str:
        self._state.jump_to_eer()
        return f"The single setting nearest the EER. {readout.held_out(self._state.current)}"

    def _jump_within(self, far: str, seconds: str, spoof: str) -> str:
        if not (far + seconds + spoof).strip():
            raise InputError("Fill in at least one limit, such as a FAR of 0.1%.")
        self._state.jump_within(
            far=_limit(far, "The FAR limit", "%"),
            seconds=_limit(seconds, "The time limit", "s"),
            spoof=_limit(spoof, "The spoof limit", "%"),
        )
        return self._found("within your limits")

    def _jump_to_far(self, place: float) -> str:
        far = self._det.scale.rate_at(place)
        self._state.jump_within(far=far)
        return self._found(f"at a FAR of {percent(far)} or less")

    def _found(self, where: str) -> str:
        grid = "" if self.point.exact else " The search used a grid, so a better one may exist."
        return f"The setting with the lowest FRR {where}, on these trials.{grid}"

    def _save(self) -> str:
        stem = figure.save(self._state, Path.cwd())
        return f"Saved {stem.name}.pdf, .png and .csv in {stem.parent}"


def _number(text: str, what: str) -> float:
    try:
        value = float(text.strip().replace("\N{MINUS SIGN}", "-").replace("∞", "inf"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"{what} is a number, such as 0.5, not {text!r}.")
    return value


def _limit(text: str, what: str, unit: str) -> float | None:
    if not text.strip():
        return None
    value = _number(text.strip().removesuffix(unit), what)
    if unit == "%" and not 0 <= value <= 100:
        raise InputError(f"{what} is a percentage from 0 to 100, not {exact(value)}.")
    if value < 0:
        raise InputError(f"{what} is 0 or more, not {exact(value)}.")
    # In binary, 0.7 / 100 falls short of 0.007 and would shut out a rate of exactly that.
    return float(Decimal(repr(value)) / 100) if unit == "%" else value
