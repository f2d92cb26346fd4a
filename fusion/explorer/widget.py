"""The widget: it carries the view's requests to the exploration, and the results back."""

import json
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from fusion.errors import InputError
from fusion.explorer import panels, readout, saving, typed
from fusion.explorer.charts import DetChart, ScoreChart
from fusion.explorer.recipes import recipes
from fusion.explorer.source import read_source
from fusion.explorer.state import Exploration
from fusion.explorer.thresholds import threshold_texts, thresholds_of
from fusion.explorer.uncertainty import Uncertainty, assess
from fusion.rules import Costs, Limits, OperatingPoint, SweptCurve
from fusion.scores import AllPairings, ScoreSource
from fusion.tables import percent

VIEW = Path(__file__).with_name("view")
# A widget is one module, so these share a scope, in this order.
SCRIPTS = ("elements", "requests", "tiles", "controls", "charts", "panels", "ranking", "main")
STYLES = ("frame", "controls", "charts", "panels")


def explore(
    scores: ScoreSource | AllPairings | None = None,
    *,
    all_pairings: bool | None = None,
    costs: Costs | None = None,
    **reading: Any,
) -> "Explorer":
    """The explorer, which a notebook shows when it is the last value of a cell.

    Parameters
    ----------
    scores
        A score table, all pairings, a DataFrame of trials, a file, a list of files, or the name of
        a shipped study. The default is the reference study.
    all_pairings
        True fuses independent traits over every pairing: those of one table, or a file for each.
        False counts the table as it is. By default only a study of virtual subjects is paired.
    costs
        The priors, the costs and the attack of the a-DCF in the ranking.
    **reading
        Options of :func:`read_scores`, such as ``columns``, ``labels``, ``distances`` and
        ``failure_code``. Its warnings are shown in the explorer.

    Returns
    -------
    Explorer
        A widget, whose ``point``, ``curve`` and ``pins`` follow what is on screen.

    Examples
    --------
    >>> import pandas as pd
    >>> trials = pd.DataFrame({"genuine": [True, True, False, False], "iris": [3, 1, 4, 2]})
    >>> explore(trials, distances=True).curve.eer
    0.25
    """
    if scores is None:
        scores = [] if reading.keys() & {"genuine", "impostor"} else "reference"
    return Explorer(Exploration(read_source(scores, paired=all_pairings, reading=reading), costs))


def _view_files(suffix: str, *names: str) -> str:
    return "\n".join((VIEW / f"{name}.{suffix}").read_text(encoding="utf-8") for name in names)


def _bulky() -> traitlets.Dict:
    """State that travels as one string, since both ends would otherwise walk through each item."""
    return traitlets.Dict().tag(
        sync=True,
        to_json=lambda state, _: json.dumps(state, allow_nan=False),
        from_json=lambda text, _: json.loads(text),
    )


class Explorer(anywidget.AnyWidget):
    """The widget that :func:`explore` returns.

    Attributes
    ----------
    point : OperatingPoint
        The setting on screen. Its thresholds are on the table's scale, where distances are negated.
    curve : SweptCurve
        The DET curve of the system on screen, without limits.
    pins : list of OperatingPoint
        The pinned settings.

    Examples
    --------
    >>> explorer = explore(["heartprint", "uareu"], all_pairings=True)
    >>> explorer.point.rule.matchers[0], explorer.pins
    ('fingerprint', [])
    """

    _esm = _view_files("js", *SCRIPTS)
    _css = _view_files("css", *STYLES)
    _layout = traitlets.Unicode(_view_files("html", "layout")).tag(sync=True)

    # Apart by how often they change, so that a threshold move sends only the last two.
    _study = traitlets.Dict().tag(sync=True)
    _ranking = _bulky()
    _trials = _bulky()
    _system = _bulky()
    _setting = _bulky()
    _reply = traitlets.Dict().tag(sync=True)

    def __init__(self, state: Exploration) -> None:
        self._state, self._lists_mistakes = state, False
        self._assessed: tuple[OperatingPoint, Limits, Uncertainty] | None = None
        self._drawn: dict[str, Any] = {}
        super().__init__()
        with self.hold_sync(), warnings.catch_warnings(action="ignore", category=UserWarning):
            self._study = readout.study(state)
            self._show()
        self.on_msg(lambda _widget, request, _buffers: self._answer(request))

    def __repr__(self) -> str:
        return f"<Explorer of {self.curve.label}. It needs a running kernel.>"

    @property
    def point(self) -> OperatingPoint:
        """The setting on screen."""
        return self._state.current.point

    @property
    def curve(self) -> SweptCurve:
        """The DET curve of the system on screen, without limits."""
        return self._state.current.system.curve

    @property
    def pins(self) -> list[OperatingPoint]:
        """The pinned settings."""
        return [pin.point for pin in self._state.pins]

    def _answer(self, request: dict[str, Any]) -> None:
        """Always reply, since the view sends nothing more until it hears back."""
        reply = {"id": request["id"], "action": request["action"], "failed": True}
        reply["text"] = "That failed: see Jupyter's log."
        # Each matcher's warnings are on screen already.
        with self.hold_sync(), warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                try:
                    text, failed = self._actions()[request["action"]](**request["with"]), False
                except InputError as error:
                    text, failed = str(error), True
                is_quiet = request["action"] == "rank_more" and not failed
                if not is_quiet:
                    self._show()
                reply |= {"failed": failed, "text": text or "", "quiet": is_quiet}
            finally:
                self._reply = reply

    def _actions(self) -> dict[str, Callable[..., str | None]]:
        state, folder = self._state, Path.cwd
        return {
            "choose": state.choose,
            "slide": self._slide,
            "type": self._type,
            "time": lambda trait, text: state.set_seconds(trait, typed.number(text, "A time")),
            "count": state.set_paired,
            "limit": self._set_limit,
            "within": self._jump_within_limits,
            "eer": self._jump_to_eer,
            "far": self._jump_to_far,
            "pin": state.pin,
            "unpin": state.unpin,
            "recall": state.recall,
            "list_mistakes": lambda on: setattr(self, "_lists_mistakes", on),
            "assess": self._assess,
            "safe": self._jump_to_safe,
            "rank": state.rank,
            "rank_more": self._rank_more,
            "load": self._load,
            "save_figure": lambda: saving.save_figure_of(state, folder()),
            "save_setting": lambda: saving.save_setting_of(state, folder()),
        }

    def _show(self) -> None:
        """Work out again only what has changed."""
        state, current = self._state, self._state.current
        if self._has_changed("ranking", state.ranking):
            self._ranking = panels.ranking(state)
        if self._has_changed("trials", current.system):
            self._scatter = ScoreChart(state)
            self._trials = self._scatter.backdrop()
        if self._has_changed("system", (current.system, state.lineup, state.limits, self.pins)):
            self._det = DetChart(state)
            self._system = readout.system(state) | {
                "det": self._det.backdrop(),
                "headings": panels.comparison_headings(state.limits),
                "pins": [panels.comparison(pin, state.limits) for pin in state.pins],
            }
        assessed = self._uncertainty
        self._setting = {
            "values": threshold_texts(current.point),
            "tiles": readout.tiles(state),
            "det": self._det.place(current.point),
            "scatter": self._scatter.overlay(current.point),
            "flow": panels.flow(current),
            "comparison": panels.comparison(current, state.limits),
            "mistakes": panels.mistakes(current) if self._lists_mistakes else None,
            "uncertainty": assessed and panels.uncertainty(assessed, current, state.limits),
            "recipes": recipes(state),
        }

    def _has_changed(self, part: str, basis: Any) -> bool:
        was, self._drawn[part] = self._drawn.get(part), basis
        return was != basis

    def _slide(self, label: str, name: str, stop: int) -> None:
        # A slider of the last system may have moved while this one was on its way.
        if label == self.curve.label:
            self._state.move(name, self._scatter.threshold_at(name, stop))

    def _type(self, name: str, text: str) -> None:
        state = self._state
        if threshold := thresholds_of(state.current.rule, state.scores).get(name):
            state.move(name, threshold.info.in_own_units(typed.number(text, "A threshold")))

    def _set_limit(self, key: str, text: str) -> str:
        state = self._state
        state.set_limits(typed.with_limit(state.limits, key, text, state.scores))
        return self._jump_to_eer() if state.limits == Limits() else self._jump_within_limits()

    def _jump_within_limits(self) -> str:
        limits = self._state.limits
        if limits == Limits():
            raise InputError("Type a limit under one of the figures at the top, such as the FAR.")
        self._state.jump_within_limits()
        if limits.far is None and limits.frr is None:
            return self._found("nearest the EER within your limits")
        free = "FAR" if limits.far is None else "FRR"
        return self._found(f"with the lowest {free} within your limits")

    def _jump_to_eer(self) -> str:
        self._state.jump_to_far(None)
        return self._found("nearest the EER")

    def _jump_to_far(self, place: float) -> str:
        far = self._det.scale.rate_at(place)
        self._state.jump_to_far(far)
        return self._found(f"with the lowest FRR at a FAR of {percent(far)} or less")

    def _found(self, which: str) -> str:
        partial = "" if self.point.exact else " Not every one was tried."
        return f"The setting {which}, on these trials.{partial} For new people, see Uncertainty."

    @property
    def _uncertainty(self) -> Uncertainty | None:
        """What was last worked out, while it is still of the setting and the limits on screen."""
        if self._assessed and self._assessed[:2] == (self.point, self._state.limits):
            return self._assessed[2]
        return None

    def _assess(self) -> None:
        if not self._uncertainty:
            state = self._state
            self._assessed = (
                self.point,
                state.limits,
                assess(state.current, state.limits, state.costs),
            )

    def _jump_to_safe(self) -> str | None:
        if not (self._uncertainty and (safe := self._uncertainty.safe)):
            return None
        self._state.go_to(safe.point.thresholds)
        return "The setting with enough margin to keep your limits on new people (90% confidence)."

    def _rank_more(self) -> None:
        self._state.ranking.step()
        self._ranking = panels.ranking(self._state)

    def _load(self, number: int, label: str) -> str | None:
        # The ranking may have started afresh while the click was on its way.
        if label not in [entry.rule.label for entry in self._state.ranking.entries[number:][:1]]:
            return None
        self._state.load(number)
        return self._found("from the ranking")
