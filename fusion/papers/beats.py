"""Closed-set identification of single beats, as Hassan (2016) and Tantawi et al. (2012) test it."""

from collections.abc import Callable, Sequence

import numpy as np

from fusion.errors import InputError
from fusion.metrics import Floats

Classifier = Callable[[Floats], Floats]


def classify(
    train: Callable[[list[Floats]], Classifier],
    enrolments: Sequence[Floats],
    probes: Sequence[Floats],
) -> list[Floats]:
    """Train on each person's beats, and give every probe's outputs by beat and person.

    Failures are NaN: the column of someone who enrols no beat, the row of a beat without features,
    and the one row of a probe without beats.
    """
    people = [person for person, beats in enumerate(enrolments) if len(beats)]
    if len(people) < 2:
        raise InputError(
            "Fewer than two people have heartbeats to train on at the start of their first record. "
            "Check the lead, or read more of each record."
        )
    classifier = train([enrolments[person] for person in people])
    outputs = [np.full((max(len(beats), 1), len(enrolments)), np.nan) for beats in probes]
    for found, beats in zip(outputs, probes, strict=True):
        if len(rows := np.flatnonzero(np.isfinite(beats[:, 0]))):
            found[rows[:, None], people] = classifier(beats[rows])
    return outputs
