"""The two charts, as places in a unit square. The view only has to draw them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.explorer.readout import is_limited
from fusion.explorer.scales import RateScale, ScoreScale
from fusion.explorer.search import System
from fusion.explorer.state import Exploration
from fusion.explorer.thresholds import thresholds_of
from fusion.plots import along_edges, system_colour
from fusion.rules import Curve, OperatingPoint
from fusion.scores import ScoreTable, tables_of

CELLS = 400
MOST_RINGED = 150
PAIRINGS_DRAWN = {"genuine": 1_000, "impostor": 20_000, "attack": 5_000}
HIGHEST_SCORE = np.finfo(float).max


class DetChart:
    """The system's curve, beside those of its matchers alone and of the pins, within the limits."""

    def __init__(self, state: Exploration) -> None:
        self._limits, self._system, self._pins = state.limits, state.current.system, state.pins[:]
        matchers = self._system.rule.matchers
        self._alone = [state.alone[matcher] for matcher in matchers if len(matchers) > 1]
        shown = [self._system, *(pin.system for pin in self._pins)]
        eers = [each.reachable(self._limits).eer for each in shown]
        eers += [each.curve.eer for each in self._alone]
        tables = tables_of(state.scores)
        trials = max(max(table.is_genuine.sum(), table.is_impostor.sum()) for table in tables)
        self.scale = RateScale(trials=trials, worst_eer=max(eers))

    def backdrop(self) -> dict[str, Any]:
        limits, curve = self._limits, self._system.reachable(self._limits)
        corner = [1 if rate is None else rate for rate in (limits.far, limits.frr)]
        return {
            "ticks": self.scale.ticks(),
            "curve": self._drawn(self._system),
            "unlimited": self._line(self._system.curve) if is_limited(limits) else None,
            "allowed": self.scale.place(corner).tolist(),
            "eer": float(self.scale.place(curve.eer)),
            "alone": [self._drawn(each) for each in self._alone],
            "pins": [self._drawn(pin.system) | {"at": self.place(pin.point)} for pin in self._pins],
        }

    def place(self, point: OperatingPoint) -> list[float]:
        return self.scale.place([point.far, point.frr]).tolist()

    def _drawn(self, system: System) -> dict[str, Any]:
        line = self._line(system.reachable(self._limits))
        return {"line": line, "colour": system_colour(system.curve)}

    def _line(self, curve: Curve) -> list[list[float]]:
        places = self.scale.place(np.transpose(along_edges(curve))).round(3)
        return places[np.r_[True, np.diff(places, axis=0).any(axis=1)]].tolist()


class ScoreChart:
    """Every trial at two of its scores or, for one matcher, in a band of its kind.

    Of more matchers, it shows the first two that are switched on when the system is taken up.
    """

    def __init__(self, state: Exploration) -> None:
        self._rule, scores = state.current.rule, state.current.system.scores
        matchers, off = self._rule.matchers, state.current.point.switched_off
        self._thresholds = thresholds_of(self._rule, scores)
        self._scales = [ScoreScale(state.alone[matcher].curve) for matcher in matchers]
        self._stops = [scale.stops() for scale in self._scales]
        self._drawn = sorted(sorted(range(len(matchers)), key=lambda at: matchers[at] in off)[:2])
        self._distances = [scores.info[matcher].distance for matcher in matchers]
        tables = tables_of(scores, matchers)
        self.trials = tables[0] if len(tables) == 1 else sample_of_pairings(tables, matchers)
        self._is_sample = len(tables) > 1
        places = [self._scales[at].place_scores(self.trials[matchers[at]]) for at in self._drawn]
        if len(places) == 1:
            spread = np.random.default_rng(0).uniform(0.06, 0.44, len(self.trials))
            places.append(spread + 0.5 * self.trials.is_genuine)
        x, y = (np.round(along * (CELLS - 1)).astype(np.int32) for along in places)
        self._cells = x * CELLS + y

    def backdrop(self) -> dict[str, Any]:
        """Trials that share a cell are sent once, which bounds the size for any table."""
        each = zip(self._rule.matchers, self._distances, self._scales, self._stops, strict=True)
        axes = [
            {
                "title": f"{matcher} {'distance' if is_distance else 'score'}",
                "ticks": scale.ticks(),
                "stops": [round(scale.place_threshold(stop), 4) for stop in stops],
            }
            for matcher, is_distance, scale, stops in each
        ]
        kinds = {kind: _rows(self.trials, kind) for kind in PAIRINGS_DRAWN}
        return {
            "axes": axes,
            "drawn": self._drawn,
            "is_sample": self._is_sample,
            "cells": CELLS,
            **{kind: self._occupied(rows) for kind, rows in kinds.items()},
        }

    def overlay(self, point: OperatingPoint) -> dict[str, Any]:
        accepted = self._rule.decide(self.trials, point.thresholds)
        wrong = {
            "genuine": self._occupied(self.trials.is_genuine & ~accepted),
            "impostor": self._occupied(self.trials.is_impostor & accepted),
        }
        stages = [self._thresholds[name].stage for name in point.thresholds]
        return {
            "regions": self._regions(point),
            "ringed": {kind: at if len(at) <= MOST_RINGED else [] for kind, at in wrong.items()},
            "thresholds": [
                {
                    "place": self._scales[stage].place_threshold(value),
                    "stop": _nearest(self._stops[stage], value),
                }
                for stage, value in zip(stages, point.thresholds.values(), strict=True)
            ],
        }

    def threshold_at(self, name: str, stop: int) -> float:
        return self._stops[self._thresholds[name].stage][stop]

    def _occupied(self, rows: NDArray[np.bool_]) -> list[int]:
        return np.flatnonzero(np.bincount(self._cells[rows])).tolist()

    def _regions(self, point: OperatingPoint) -> list[dict[str, Any]]:
        """Cut the plane at the thresholds, and let the rule judge a trial from each piece.

        A piece is open if the matchers that are not drawn can still turn it either way.
        """
        matchers, cuts = self._rule.matchers, {at: list[float]() for at in self._drawn}
        for name, value in point.thresholds.items():
            cuts.get(self._thresholds[name].stage, []).append(value)
        pieces = list(itertools.product(*(_strips(self._scales[at], cuts[at]) for at in cuts)))
        samples = np.array([[score for score, _ in piece] for piece in pieces] * 2)
        columns = dict.fromkeys(matchers, np.repeat([np.nan, HIGHEST_SCORE], len(pieces)))
        columns |= {matchers[at]: column for at, column in zip(cuts, samples.T, strict=True)}
        trials = ScoreTable({"genuine": np.ones(len(samples), dtype=bool), **columns})
        trace = self._rule.trace(trials, point.thresholds)
        at_worst, at_best = trace.accepted.reshape(2, -1)
        kinds = np.where(at_worst, np.where(trace.stage[: len(pieces)], "later", "first"), "open")
        return [
            {"x": piece[0][1], "y": piece[1][1] if piece[1:] else (0, 1), "kind": str(kind)}
            for piece, can_pass, kind in zip(pieces, at_best, kinds, strict=True)
            if can_pass
        ]


def sample_of_pairings(tables: Sequence[ScoreTable], matchers: Sequence[str]) -> ScoreTable:
    """A seeded sample to draw. An attacker is an impostor in any table that has no attack rows."""
    random = np.random.default_rng(0)
    sizes = dict(PAIRINGS_DRAWN)
    if not any(table.is_attack.any() for table in tables):
        del sizes["attack"]
    kinds = np.repeat(list(sizes), list(sizes.values()))
    columns = {"genuine": kinds == "genuine", "attack": kinds == "attack"}
    for table in tables:
        drawn = []
        for kind, size in sizes.items():
            own = _rows(table, kind)
            rows = np.flatnonzero(own if own.any() else table.is_impostor)
            drawn.append(random.permutation(np.resize(random.permutation(rows), size)))
        columns |= {m: table[m][np.concatenate(drawn)] for m in matchers if m in table.info}
    return ScoreTable(columns)


def _rows(table: ScoreTable, kind: str) -> NDArray[np.bool_]:
    return getattr(table, f"is_{kind}")


def _strips(
    scale: ScoreScale, thresholds: Sequence[float]
) -> list[tuple[float, tuple[float, float]]]:
    """Each stretch of an axis between thresholds, after the lowest score in it."""
    cuts = sorted({threshold for threshold in thresholds if math.isfinite(threshold)})
    edges = [0.0, *map(scale.place_threshold, cuts), 1.0]
    return list(zip([math.nan, *cuts], itertools.pairwise(edges), strict=True))


def _nearest(stops: Sequence[float], value: float) -> int:
    if math.isinf(value):
        return stops.index(value)
    return int(np.abs(np.subtract(stops, value)).argmin())
