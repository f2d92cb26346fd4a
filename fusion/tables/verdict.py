"""A verdict as three plain sentences, and as a short table."""

from collections.abc import Iterator, Mapping, Sequence

from fusion.evaluation import Choice, Verdict
from fusion.metrics import unseen_limit
from fusion.rules import FittedRule, OperatingPoint, Tries, attack_sizes, has_real_attacks
from fusion.tables.point_cells import seconds_by_stage, thresholds_cells
from fusion.tables.query import listed
from fusion.tables.results import ZERO_NOTE, adcf_cell, eer_text
from fusion.tables.table import Cell, Table, percent

MOST_ATTACKS_NAMED = 2
_MEASURES = {
    "eer": "equal error rate",
    "adcf": "cost of errors and attacks (a-DCF)",
    "far": "false accept rate",
    "frr": "false reject rate",
    "hter": "mean of false accepts and false rejects",
}


def verdict_sentences(verdict: Verdict) -> list[str]:
    """Put a verdict in words: what to use, what that gains, and what it costs.

    Parameters
    ----------
    verdict
        From :func:`fusion.evaluation.verdict_of`.

    Returns
    -------
    list of str
        Three sentences. If the data supports no setting, the first says so.

    Examples
    --------
    >>> import fusion
    >>> verdict = fusion.evaluation.verdict_of(fusion.evaluate("uareu"), far=0.01)
    >>> verdict_sentences(verdict)[0]
    'To keep false accepts within 1% on new people, use fingerprint alone.'
    """
    chosen = verdict.chosen
    rule, gain, cost = _rule(chosen.point), _gain(verdict), _cost(verdict)
    if chosen.recommendation is None:
        of_decisions = chosen.system is verdict.evaluation.best_fusion
        first = (
            f"With no limits set, {'the best way to fuse decisions is to ' * of_decisions}{rule}"
        )
    elif chosen.supported:
        first = f"To keep {limits_in_words(verdict)} on new people, {rule}"
    else:
        needed = chosen.recommendation.subjects_needed
        first = f"These data cannot show that any setting keeps {limits_in_words(verdict)}"
        first += (
            f" on new people: that would take roughly {needed:,} subjects"
            if needed
            else ", and more subjects would not help"
        )
        gain = f"the nearest is to {rule}; {gain}"
    return [f"{sentence[0].upper()}{sentence[1:]}." for sentence in (first, gain, cost)]


def limits_in_words(verdict: Verdict) -> str:
    limits, real = verdict.limits, has_real_attacks(verdict.evaluation.counted)
    rates = {"false accepts": limits.far, "false rejects": limits.frr}
    if isinstance(limits.spoof, Mapping):
        kind = "attacks" if real else "copies"
        rates |= {f"accepted {_named(name)} {kind}": rate for name, rate in limits.spoof.items()}
    else:
        rates[f"accepted {'attacks of each kind' if real else 'copies of each trait'}"] = (
            limits.spoof
        )
    texts = [f"{name} within {rate * 100:g}%" for name, rate in rates.items() if rate is not None]
    if limits.seconds is not None:
        texts.append(f"genuine users' mean time within {limits.seconds:g} s")
    return listed(texts)


def _named(attack: str) -> str:
    return "ECG" if attack == "ecg" else attack


def _rule(point: OperatingPoint) -> str:
    """The rule and its order, as an instruction."""
    info, kind = point.scores.info, point.rule.name
    used = [m for m in point.rule.matchers if m not in point.switched_off]
    used = [matcher + " (closed-set)" * info[matcher].closed_set for matcher in used]
    if not used or kind not in ("single", "cascade", "and", "or"):
        article = "the " if isinstance(point.rule, FittedRule) else "a vote of " * (kind == "vote")
        return f"use {article}{point.title}"
    first, *later = used
    if not later:
        return f"use {first} alone"
    if kind == "and":
        everyone = "both" if len(used) == 2 else "all"
        return f"check {first} first, then {listed(later)}, and require {everyone} to match (AND)"
    when, name = ("is unsure", "a cascade") if kind == "cascade" else ("does not match", "OR")
    if len(later) == 1:
        return f"check {first} first, and {later[0]} only when that {when} ({name})"
    condition = f"each only when the one before {when}"
    return f"check {first} first, then {listed(later)}, {condition} ({name})"


def _figure(choice: Choice, measure: str) -> str:
    if measure in ("eer", "adcf"):
        system = choice.system
        return (
            eer_text(system).removesuffix(" †") if measure == "eer" else str(adcf_cell(system).text)
        )
    far, frr = map(unseen_limit, choice.system.units)
    bound = {"far": far, "frr": frr, "hter": (far + frr) / 2}[measure]
    return percent(getattr(choice.errors, measure), if_zero=bound)


def _gain(verdict: Verdict) -> str:
    chosen, baseline, gain = verdict.chosen, verdict.baseline, verdict.gain
    where = "on held-out people" if verdict.has_limits and chosen.held_out else "on these trials"
    text = f"{where} its {_MEASURES[verdict.measure]} is "
    text += _figure(chosen, verdict.measure)
    if baseline is None:
        return f"{text}, and no matcher was evaluated alone to compare it with"
    if gain is None:
        return f"{text}, and {_why_alone(verdict)}"

    text += f", against {_figure(baseline, verdict.measure)} for {baseline.system.title}, "
    if not baseline.supported:
        text += "the single matcher that comes nearest to those limits"
    else:
        text += "the best single matcher" + " under the same limits" * verdict.has_limits
    if not verdict.has_limits and chosen.held_out and baseline.held_out:
        ours, theirs = (_figure(each, "hter") for each in (chosen, baseline))
        text += f" (on held-out people, mean errors of {ours} and {theirs})"
    if gain.value <= 0:
        return f"{text}, so it makes no fewer errors"
    if gain.interval is None:
        return f"{text}; that gain has not been tested against chance"
    return f"{text}; that gain {'is beyond chance' if gain.real else 'could be chance'}"


def _why_alone(verdict: Verdict) -> str:
    limits = verdict.limits
    if not any(system.is_fusion for system in verdict.evaluation.systems):
        return "there is no fusion to compare it with"
    if not verdict.chosen.supported:
        return "no fusion comes much nearer"
    if limits.far is not None and limits.frr is not None:
        return "no fusion meets those limits more quickly"
    if verdict.has_limits:
        return "no fusion does much better under those limits"
    return f"no fusion{' of decisions' * bool(verdict.evaluation.best_fusion)} does better"


def _cost(verdict: Verdict) -> str:
    chosen, real = verdict.chosen, has_real_attacks(verdict.evaluation.counted)
    if not chosen.spoof:
        return f"{_wait(chosen.point)}; copies cannot be simulated without subject names"
    worst = max(chosen.spoof, key=chosen.spoof.__getitem__)
    rates: list[str] = []
    for name in dict.fromkeys([*_attacks_shown(verdict), worst]):
        if real:
            what = f"the strongest attack, {name}," if name == worst else f"attack {name}"
        else:
            what = f"{'one' if rates else 'a perfect copy'} of the {_named(name)}"
        rates.append(f"{what} {'' if rates else 'succeeds '}in {_spoof_text(chosen, name)}")
    rates[0] += " of attempts"
    return f"{_wait(chosen.point)}; {listed(rates)}"


def _wait(point: OperatingPoint) -> str:
    """A mean hides that those who need a further capture wait much longer."""
    share, mean = point.second_capture.genuine, point.seconds.genuine
    waits = sorted(set(filter(None, seconds_by_stage(point))))
    if isinstance(point.rule, Tries) or (share == 1 and len(waits) > 2 and mean < waits[-1]):
        return f"genuine users wait {mean:.3g} s on average"
    if share in (0, 1):
        return f"genuine users wait {mean:.3g} s"
    longer, further = ("up to ", "a further") if len(waits) > 2 else ("", "the second")
    return (
        f"genuine users wait {waits[0]:g} s, or {longer}{waits[-1]:g} s for the {percent(share)} "
        f"who need {further} capture"
    )


def _attacks_shown(verdict: Verdict) -> list[str]:
    """Those that have a limit of their own, and the others too if they are few."""
    spoof, names = verdict.limits.spoof, list(verdict.chosen.spoof)
    limited = list(spoof) if isinstance(spoof, Mapping) else []
    return list(dict.fromkeys(limited + names * (len(names) <= MOST_ATTACKS_NAMED)))


def _spoof_text(choice: Choice, name: str) -> str:
    chances = attack_sizes(choice.point.scores).get(name, min(choice.system.units))
    return percent(choice.spoof[name], if_zero=unseen_limit(chances))


def verdict_table(verdict: Verdict, choices: Sequence[Choice] | None = None) -> Table:
    """Set the chosen system beside its main alternatives, each under the same limits.

    Parameters
    ----------
    verdict
        From :func:`fusion.evaluation.verdict_of`.
    choices
        The rows. By default, ``verdict.compared``.

    Returns
    -------
    Table
        The chosen system comes first.

    Examples
    --------
    >>> import fusion
    >>> verdict = fusion.evaluation.verdict_of(fusion.evaluate("uareu"), far=0.01)
    >>> verdict_table(verdict).data["supported"].tolist()
    [True]
    """
    shown, real = _attacks_shown(verdict), has_real_attacks(verdict.evaluation.counted)

    def row(choice: Choice) -> Iterator[Cell]:
        system, seconds = choice.system, choice.point.seconds.genuine
        yield Cell("system", system.label, "System", _title(choice))
        yield Cell("chosen", choice is verdict.chosen)
        yield from thresholds_cells("thresholds", None, choice.point)
        if verdict.has_limits:
            yield Cell(
                "supported", choice.supported, "Meets limits", ("no", "yes")[choice.supported]
            )
        elif verdict.measure == "adcf":
            yield adcf_cell(system)._replace(title="a-DCF")
        else:
            yield Cell("eer", system.eer, "Equal error rate", eer_text(system))
        for key, title in (("far", "False accepts"), ("frr", "False rejects")):
            yield Cell(key, getattr(choice.errors, key), title, _figure(choice, key))
        yield Cell("held_out", choice.held_out is not None)
        yield Cell("seconds_genuine", seconds, "Mean time", f"{seconds:.2f} s")
        for name in shown:
            title = f"{name} accepted" if real else f"Copied {_named(name)} accepted"
            yield Cell(f"spoof_{name}", choice.spoof[name], title, _spoof_text(choice, name))
        if len(shown) < len(choice.spoof):
            worst = max(choice.spoof, key=choice.spoof.__getitem__)
            title = f"Worst {'attack' if real else 'copy'} accepted"
            yield Cell("worst_spoof", choice.spoof[worst], title, _spoof_text(choice, worst))

    rows = [list(row(choice)) for choice in choices or verdict.compared]
    return Table(rows, caption=_caption(verdict, "".join(str(c.text) for r in rows for c in r)))


def _title(choice: Choice) -> str:
    point, off = choice.point, choice.point.switched_off
    if len(off) == len(point.rule.matchers):
        return f"{choice.system.title} (accepts {'everybody' if point.far else 'nobody'})"
    return choice.system.title + (f" (without {listed(off)})" if off else "")


def _caption(verdict: Verdict, cells: str) -> str:
    if verdict.has_limits:
        text = f"Each system is set to keep {limits_in_words(verdict)}. “Meets limits” means with "
        text += "90% confidence on new people; where it does not, its nearest setting is shown. "
    elif verdict.measure == "adcf":
        text = "Each system is set for its least a-DCF, the expected cost of errors and attacks. "
    else:
        text = "Each system is set to balance false accepts and false rejects. "
    if verdict.chosen.held_out:
        text += "The false accepts and rejects are held out: counted on people who had no part in "
        text += "choosing the thresholds. "
        text += "The equal error rate is not. " * (not verdict.has_limits)
        text += "So are the accepted attacks. " * bool(verdict.has_limits and verdict.chosen.spoof)
        if "(without " in cells and not verdict.has_limits:
            text += "“Without” and the time describe the setting chosen on everyone. The held-out "
            text += "rates also average over splits that may have kept that matcher on. "
    else:
        text += "The thresholds were chosen on the trials that are counted, which flatters them. "
    text += "Times are means over all genuine users"
    if any(choice.system.is_fusion for choice in verdict.compared):
        text += ", including those who need one capture only. Matchers are named in capture order, "
        text += "and AND and OR are in their quicker order"
    text += "."
    text += f" {ZERO_NOTE}" * ("(<" in cells)
    return text + " † Reached only by accepting some people at random." * ("†" in cells)
