"""A closed-set matcher against impostors whom it never saw."""

import numpy as np
import pandas as pd

from fusion.matchers import Matcher
from fusion.study.plan import Plan
from fusion.study.seeding import shuffled


def trials_by_halves(plan: Plan, matcher: Matcher) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Enrol each half of the people in turn, and score everybody's probes against it.

    Returns
    -------
    enrolled, unseen : pandas.DataFrame
        The same genuine trials, with the impostors of the enrolled half and of the other half.
    """
    donors = {subject: traits["ecg"] for subject, traits in plan.subjects.items()}
    labels = [(subject, probe) for subject in donors for probe in plan.probe_names(subject)]
    probes = [matcher.extract(probe.read()) for donor in donors.values() for probe in donor.probes]
    captured = [n for n, probe in enumerate(probes) if probe is not None]

    order = shuffled(donors, "halves", plan.seed)
    parts = []
    for half in (order[::2], order[1::2]):
        enrolments = {name: matcher.extract(donors[name].enrolment.read()) for name in half}
        usable = {name: found for name, found in enrolments.items() if found is not None}
        templates = dict(zip(usable, matcher.enrol_together([*usable.values()]), strict=True))
        for reference in half:
            scores = np.full(len(probes), np.nan)
            if (template := templates.get(reference)) is not None:
                scores[captured] = matcher.score(template, [probes[n] for n in captured])
            part = pd.DataFrame(labels, columns=["probe_subject", "probe"])
            part.insert(0, "reference_subject", reference)
            parts.append(part.assign(**{matcher.name: scores}, seen=part.probe_subject.isin(half)))

    trials = pd.concat(parts, ignore_index=True)
    seen = trials.pop("seen")
    return trials[seen], trials[~seen | (trials.reference_subject == trials.probe_subject)]
