"""Python lines, a command and parameters, each of which gives what is on screen."""

import math
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd
import yaml

from fusion.explorer.literals import arguments, literal, plain_data
from fusion.explorer.state import Exploration, Shown
from fusion.explorer.systems import kind_of
from fusion.rules import exact
from fusion.scores import AllPairings, Scores, ScoreTable, shipped_studies, tables_of
from fusion.tables import plain

_NO_VOTES = "# A report shows no setting of a vote. Use the Python lines, or Save setting."
_NEGATED = "# A score table holds distances negated, and so are their thresholds here."
# A list on the command line is split at commas, and loses quotes and brackets around its items.
_FITS_IN_A_LIST = re.compile(r"""(?![\s'"\[])[^,\n]+(?<![\s'"\]])""")


def recipes(state: Exploration) -> dict[str, str]:
    python = "\n".join(_python(state))
    if kind_of(state.current.rule).isdigit():
        return {"python": python, "command": _NO_VOTES, "yaml": _NO_VOTES}
    preface, files = _files(state)
    parameters = _parameters(state, files)
    preface += [_NEGATED] * _has_distances(state, [state.current])
    as_yaml = yaml.safe_dump(
        plain(parameters),
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=math.inf,
    )
    return {
        "python": python,
        "command": "\n".join([*preface, _command(parameters)]),
        "yaml": "\n".join([*preface, as_yaml.rstrip()]),
    }


def _seconds(state: Exploration, settings: Iterable[Shown]) -> dict[str, float]:
    infos = [state.scores.info[matcher] for s in settings for matcher in s.rule.matchers]
    return {info.trait: float(info.seconds) for info in infos}


def _has_distances(state: Exploration, settings: Iterable[Shown]) -> bool:
    return any(state.scores.info[m].distance for s in settings for m in s.rule.matchers)


def _files(state: Exploration) -> tuple[list[str], dict[str, Any]]:
    """The report's parameters for the scores, after any lines that have to write them first."""
    source = state.source
    if source.paths is not None:
        return [], {"scores": list(source.paths), **plain_data(source.reading)}
    count = len(tables_of(state.scores)) if source.table is None else 1
    names = [f"explored-scores{f'-{at + 1}' * (count > 1)}.csv" for at in range(count)]
    tables = [f"scores.tables[{at}]" for at in range(count)] if count > 1 else ["scores"]
    if count == 1 and state.paired:
        tables = ["scores.source"]
    calls = [f'fusion.write_scores({t}, "{name}")' for t, name in zip(tables, names, strict=True)]
    return [f"# First run the Python lines, and: {'; '.join(calls)}"], {"scores": names}


def _parameters(state: Exploration, files: dict[str, Any]) -> dict[str, Any]:
    current, limits = state.current, state.current.system.applicable(state.limits)
    matchers = current.rule.matchers
    parameters = dict(files)
    if state.source.pairings is not None:
        parameters["all_pairings"] = state.paired
    parameters |= {
        "matchers": list(matchers),
        "rule": current.rule.name,
        "thresholds": current.point.thresholds,
        "capture_seconds": _seconds(state, [current]),
    }
    # The report keeps only these matchers, and so can pair and copy only their traits.
    table, *others = tables_of(state.scores, matchers)
    if state.paired and not others:
        parameters |= {"all_pairings": False} | _of_one_table(files, table, state.scores)
    unused = {info.trait for info in state.scores.info.values()} - {*parameters["capture_seconds"]}
    spoof = limits.spoof if isinstance(limits.spoof, Mapping) else {}
    highest = vars(limits) | {"spoof": {n: r for n, r in spoof.items() if n not in unused} or None}
    return parameters | {f"max_{name}": at for name, at in highest.items() if at is not None}


def _of_one_table(files: dict[str, Any], table: ScoreTable, scores: Scores) -> dict[str, Any]:
    """Where each trait has a file of its own, the parameters that read just this one."""
    tables = tables_of(scores)
    if len(files["scores"]) != len(tables):
        return {}
    lists = [name for name in ("names", "distances") if isinstance(files.get(name), list)]
    own = {name: [matcher for matcher in files[name] if matcher in table.info] for name in lists}
    return {"scores": [files["scores"][tables.index(table)]], **own}


def _command(parameters: Mapping[str, Any]) -> str:
    words = ["fusion", "report"]
    for name, value in parameters.items():
        if (text := _argument(value)) is None:
            return "# Save the text under Parameters as setting.yaml\nfusion report -f setting.yaml"
        if name == "scores":
            words += [word for path in value for word in ("--scores", path)]
        else:
            words += ["-p", name, text]
    return shlex.join([*words, "--out", "report"])


def _argument(value: Any) -> str | None:
    """None for a value that a command line would garble."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return exact(value)
    if isinstance(value, dict):
        if not all(isinstance(number, float) for number in value.values()):
            return None
        if _argument(list(value)) is None:
            return None
        return ",".join(f"{name}={exact(number)}" for name, number in value.items())
    items = value if isinstance(value, list) else [value]
    fit = all(isinstance(item, str) and _FITS_IN_A_LIST.fullmatch(item) for item in items)
    return ",".join(items) if items and fit else None


def _python(state: Exploration) -> Iterator[str]:
    settings = [state.current, *state.pins]
    yield from ("import fusion", "from fusion.explorer import plot_settings")
    yield from _reading(state)
    yield f"scores = scores.with_capture_seconds({literal(_seconds(state, settings))})"
    yield from [_NEGATED] * _has_distances(state, settings)
    yield f"point = {_measuring(state, state.current)}"
    if state.pins:
        yield from ["pins = [", *(f"    {_measuring(state, pin)}," for pin in state.pins), "]"]
    limits = {"seconds": state.limits.seconds, "spoof": state.limits.spoof}
    given = arguments(**{name: limit for name, limit in limits.items() if limit is not None})
    drawn = ", ".join(filter(None, ["point", "*pins" * bool(state.pins), given]))
    yield f"ax = plot_settings({drawn})"
    yield "print(point, point.spoof)"


def _reading(state: Exploration) -> Iterator[str]:
    """Lines that leave in ``scores`` whatever is being counted."""
    source, given = state.source, state.source.given
    reading = arguments(**source.reading)
    if source.paths is None:
        yield "# scores is what you gave to fusion.explore."
        parts = "*scores" if isinstance(given, list | tuple) else "scores"
    else:
        parts = arguments(*source.paths)
    call = ", ".join(filter(None, [parts, reading]))
    listed = given if isinstance(given, list | tuple) else [given]
    are_read = source.paths is None and not any(isinstance(p, pd.DataFrame) for p in listed)
    if isinstance(given, AllPairings):
        if not state.paired:
            yield f"scores = scores.source.with_traits({literal(_traits(given))})"
    elif source.table is None:
        are_shipped = source.paths and not reading and {*source.paths} <= {*shipped_studies()}
        apart = call if are_read or are_shipped else f"*fusion.scores.read_apart({call})"
        yield f"scores = fusion.all_pairings({apart})"
    else:
        table = "scores" if are_read else f"fusion.read_scores({call})"
        if state.paired or not are_read:
            yield f"scores = {f'fusion.all_pairings({table})' if state.paired else table}"


def _traits(scores: AllPairings) -> dict[str, str]:
    return {matcher: info.trait for matcher, info in scores.info.items()}


def _measuring(state: Exploration, shown: Shown) -> str:
    kind, own = kind_of(shown.rule), shown.system.scores
    needs = {"k": int(kind)} if kind.isdigit() else {}
    rule = f"fusion.{type(shown.rule).__name__}({arguments(*shown.rule.matchers, **needs)})"
    scores = (
        "scores" if own is state.scores else f"scores.with_matchers({arguments(*own.matchers)})"
    )
    return f"{rule}.measure({scores}, {literal(shown.point.thresholds)})"
