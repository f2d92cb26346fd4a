"""Python lines, a command and parameters, each of which gives what is on screen."""

import json
import math
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import yaml

from fusion.explorer.state import Exploration, Setting
from fusion.rules.sweep.quoting import exact
from fusion.tables.point_cells import plain

STAND_IN = "explored-scores.csv"
_IN_MEMORY = "# scores is the table that you are exploring."
_SAVE_FIRST = f'# First, in Python: fusion.write_scores(scores, "{STAND_IN}")\n'
# A list on the command line is split at commas, and loses quotes and brackets around its items.
_FITS_IN_A_LIST = re.compile(r"""(?![\s'"\[])[^,\n]+(?<![\s'"\]])""")


def recipes(state: Exploration, source: str | None) -> dict[str, str]:
    """``source`` is the path of the scores, or None for a table that was given in memory."""
    parameters = _parameters(state, source or STAND_IN)
    preface = "" if source else _SAVE_FIRST
    as_yaml = yaml.safe_dump(
        plain(parameters),
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=math.inf,
    )
    return {
        "python": _python(state, source),
        "command": preface + _command(source or STAND_IN, parameters),
        "yaml": preface + as_yaml.rstrip(),
    }


def _seconds(state: Exploration, settings: Iterable[Setting]) -> dict[str, float]:
    infos = [state.scores.info[matcher] for s in settings for matcher in s.rule.matchers]
    return {info.trait: float(info.seconds) for info in infos}


def _parameters(state: Exploration, source: str) -> dict[str, Any]:
    current = state.current
    return {
        "scores": [source] if "," in source else source,
        "matchers": list(current.rule.matchers),
        "rule": current.rule.name,
        "thresholds": current.point.thresholds,
        "capture_seconds": _seconds(state, [current]),
    }


def _command(source: str, parameters: Mapping[str, Any]) -> str:
    names = [source, *parameters["matchers"], *parameters["capture_seconds"]]
    if not all(map(_FITS_IN_A_LIST.fullmatch, names)):
        return "# Save the text under Parameters as setting.yaml\nfusion report -f setting.yaml"
    words = ["fusion", "report", "--scores", source]
    for name in ("matchers", "rule", "thresholds", "capture_seconds"):
        words += ["-p", name, _argument(parameters[name])]
    return shlex.join([*words, "--out", "report"])


def _argument(value: str | list[str] | dict[str, float]) -> str:
    if isinstance(value, dict):
        value = [f"{name}={exact(number)}" for name, number in value.items()]
    return value if isinstance(value, str) else ",".join(value)


def _python(state: Exploration, source: str | None) -> str:
    settings = [state.current, *state.pins]
    lines = [
        "import fusion",
        f"scores = fusion.read_scores({_string(source)})" if source else _IN_MEMORY,
        f"scores = scores.with_capture_seconds({_mapping(_seconds(state, settings))})",
        f"rule = {_rule(state.current)}",
        f"point = rule.measure(scores, {_mapping(state.current.point.thresholds)})",
    ]
    curves = "rule.sweep(scores)"
    if state.pins:
        pins = (
            f"    {_rule(p)}.measure(scores, {_mapping(p.point.thresholds)})," for p in state.pins
        )
        lines += ["pins = [", *pins, "]"]
        curves += ", *(pin.rule.sweep(scores) for pin in pins)"
    return "\n".join([*lines, f"fusion.plot_det({curves})", "print(point, point.spoof)"])


def _rule(setting: Setting) -> str:
    matchers = ", ".join(map(_string, setting.rule.matchers))
    return f"fusion.{type(setting.rule).__name__}({matchers})"


def _mapping(numbers: Mapping[str, float]) -> str:
    return "{" + ", ".join(f"{_string(k)}: {_number(v)}" for k, v in numbers.items()) + "}"


def _number(value: float) -> str:
    return exact(value) if math.isfinite(value) else f'float("{value}")'


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
