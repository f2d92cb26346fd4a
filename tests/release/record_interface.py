"""List what a release lets programs rely on. Run it with that release installed:

python record_interface.py > interface.json
"""

import ast
import dataclasses
import inspect
import json
import pkgutil
import re

import click

import fusion
from fusion.cli import main
from fusion.files import bundled

# Each of these is public with all of its __all__.
PACKAGES = ["fusion", "nbis_wrappers", "fusion.reports"] + [
    f"fusion.{name}"
    for name in ("datasets", "ecg", "evaluation", "matchers", "metrics", "plots", "study")
]
# The other names that the manual shows, and the types that public functions return.
SHOWN = [
    "fusion.datasets.synthetic_ecg:synthetic_ecg",
    "fusion.datasets.synthetic_prints:synthetic_print",
    "fusion.ecg.phone_case:demodulate",
    "fusion.ecg.wave_features:wave_features",
    "fusion.errors:InputError",
    "fusion.files:bundled",
    "fusion.matchers.ecg_pulse:EcgPulse",
    "fusion.matchers.ecg_threshold:EcgThreshold",
    "fusion.matchers.thesis_baselines:EcgManjunathswamy",
    "fusion.matchers.thesis_baselines:EcgSingh",
    "fusion.rules:OperatingPoint",
    "fusion.rules:SweptCurve",
    "fusion.scores:content_hash",
    "fusion.scores:read_study_file",
]
# What rules and curves need of each other, and the manual never shows.
INTERNAL = {
    *("space", "count_accepted", "count_reaching", "compared_with", "deciding_stage", "learn"),
    *("new_captures", "switched_on", "thresholds_each", "column_names", "columns", "derived"),
    *("candidates", "resampled", "units", "count", "index"),
}


def signature(function):
    """Each parameter's name, kind and default. A default that is not a plain value is "..."."""

    def default(value):
        plain = value is None or isinstance(value, str | int | float | tuple)
        return None if value is inspect.Parameter.empty else repr(value) if plain else "..."

    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, default(p.default)] for p in parameters if p.name != "self"]


def members(cls):
    """Methods with their signatures, and attributes, whether defined or only documented."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith(("fusion", "nbis_"))]
    found = {}
    for base in reversed(ours):
        found |= dict.fromkeys(inspect.get_annotations(base))
        for section in re.findall(
            r"Attributes\n-+\n(.*?)(?:\n\n|\Z)", inspect.getdoc(base) or "", re.S
        ):
            found |= dict.fromkeys(
                re.findall(r"\w+", " ".join(re.findall(r"^\w.*", section, re.M)))
            )
        for name in vars(base):
            value = getattr(cls, name, None)
            found[name] = signature(value) if inspect.isroutine(value) and callable(value) else None
    return {n: s for n, s in sorted(found.items()) if not n.startswith("_") and n not in INTERNAL}


def describe(thing):
    if not inspect.isclass(thing):
        return {"signature": signature(thing) if callable(thing) else None}
    # Results are read, not built, by programs.
    result = dataclasses.is_dataclass(thing) and thing.__module__.startswith("fusion.evaluation")
    built = not result and thing.__name__ not in ("OperatingPoint", "SweptCurve")
    return {"signature": signature(thing) if built else None, "members": members(thing)}


def commands():
    context = click.Context(main)
    return {
        name: sorted(
            flag
            for option in main.get_command(context, name).params
            if isinstance(option, click.Option)
            for flag in option.opts + option.secondary_opts
        )
        for name in main.list_commands(context)
    }


def notebook_parameters(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    tagged = ["".join(c["source"]) for c in cells if "parameters" in c["metadata"].get("tags", [])]
    return {
        statement.targets[0].id: ast.literal_eval(statement.value)
        for source in tagged
        for statement in ast.parse(source).body
    }


def interface():
    names = [f"{p}:{name}" for p in PACKAGES for name in pkgutil.resolve_name(p).__all__] + SHOWN
    return {
        "names": {name: describe(pkgutil.resolve_name(name)) for name in names},
        "matchers": {
            name: signature(type(fusion.matchers.create(name))) for name in fusion.matchers.names()
        },
        "commands": commands(),
        "notebooks": {
            path.stem: notebook_parameters(path)
            for path in sorted(bundled("notebooks").glob("*.ipynb"))
        },
    }


if __name__ == "__main__":
    sections = (
        f' "{section}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(entry)}' for name, entry in entries.items())
        + "\n }"
        for section, entries in interface().items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
