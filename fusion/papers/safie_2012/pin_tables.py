"""The tables of chapter 6."""

from collections.abc import Iterator

import numpy as np

from fusion import metrics
from fusion.ecg.pulse.pin import pin_settings
from fusion.metrics.bootstrap import unseen_limit
from fusion.papers.safie_2012 import noise, pins, published
from fusion.papers.safie_2012.experiments import Choices
from fusion.papers.safie_2012.results import Results
from fusion.papers.safie_2012.tables import BASELINES
from fusion.tables.results import ZERO_NOTE, eer_text
from fusion.tables.table import Cell, Table, percent, rate_cell, text_cell


def cases(results: Results) -> Table:
    def row(case: pins.Case) -> Iterator[Cell]:
        system = results.system(pins.column(case.stored))
        (threshold,) = system.curve.best.thresholds.values()
        scores = case.scores(results.scores)
        theirs = published.CASE_TRIALS.get(case.number)
        yield text_cell("case", "Case", case.number)
        yield text_cell("attempt", "Attempt", case.story)
        yield text_cell("stored", "Stored PIN", case.stored)
        yield text_cell("entered", "Entered", ", ".join(case.entered) or "any other")
        yield Cell("published_trials", theirs, "Thesis trials", f"{theirs:,}" if theirs else "none")
        yield text_cell("trials", "Our trials", len(scores))
        # A failed capture or a refusal is NaN, which no threshold accepts.
        accepted = float(np.mean(scores >= threshold))
        bound = unseen_limit(system.units.genuine if case.own_ecg else system.units.impostor)
        text = percent(accepted, if_zero=bound) if case.entered else "refused unscored"
        yield Cell("accepted", accepted, "Accepted", text)

    ordered = sorted(pins.CASES + pins.NEAR_MISSES, key=lambda case: case.number)
    return Table(
        (list(row(case)) for case in ordered),
        caption="Each stored PIN has the threshold that best balances its own errors on these "
        "trials. “No check” is a breached system that goes on after a wrong PIN. "
        f"Cases 2a and 2b are not in the thesis. {ZERO_NOTE}",
    )


def readings(results: Results) -> Table:
    known = results.system(pins.column(pins.OWNER.stored))
    pooled = metrics.eer(**pins.pooled(results.scores))
    rows = [
        (
            "The five cases pooled, as in section 6.5.6",
            "ideal",
            rate_cell("eer", "Our hull EER", pooled, if_zero=known.zero_bound),
        ),
        (
            f"The impostor knows the owner's PIN, {pins.OWNER.stored}",
            "as in chapters 4 and 5",
            Cell("eer", known.eer, "Our hull EER", eer_text(known)),
        ),
    ]
    return Table(
        [text_cell("reading", "Trials", name), text_cell("published", "Thesis", theirs), ours]
        for name, theirs, ours in rows
    )


def known_pins(results: Results) -> Table:
    return Table(
        (
            [
                text_cell("pin", "PIN", pin),
                text_cell("feature", "Feature", pin_settings(pin)["feature"]),
                *results.cells(pins.column(pin)),
            ]
            for pin in pins.KNOWN
        ),
        caption="The impostor knows the PIN: one PIN for each feature, Euclidean distance.",
    )


def noisy_matchers(choices: Choices) -> dict[str, str]:
    """The label and the column of each matcher of the noise study."""
    return {f"PIN {choices.noise_pin}": "ecg_pulse", **BASELINES}


def noise_study(results: Results, choices: Choices) -> Table:
    def row(condition: str, pulse: str, *baselines: str) -> Iterator[Cell]:
        yield text_cell("noise", "Noise", condition)
        yield from results.cells(pulse)
        yield results.failures_cell(pulse)
        for name, column in zip(BASELINES, baselines, strict=True):
            system = results.system(column, interval=False)
            yield Cell(f"eer_{name.lower()}", system.eer, f"{name}, hull EER", eer_text(system))

    matchers = noisy_matchers(choices).values()
    rows = [list(row("none", *matchers))]
    for snr_db in choices.conditions:
        columns = (noise.column(matcher, snr_db) for matcher in matchers)
        rows.append(list(row(noise.condition(snr_db), *columns)))
    return Table(
        rows,
        caption=f"Section 6.6.2, with PIN {choices.noise_pin} known to the impostor. Enrolments "
        "and probes are both noisy. Failed captures count as rejections.",
    )
