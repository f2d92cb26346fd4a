"""Which of a subject's sessions enrol, and which give the probes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fusion.datasets import Dataset, Source, session_key
from fusion.errors import InputError, first_few
from fusion.study.protocol import Protocol


def with_sessions_of(dataset: Dataset[Source], protocol: Protocol) -> Protocol:
    """The protocol with the set's own spelling of each session, and the set's defaults."""
    if not (found := {session_key(session): session for session in dataset.sessions}):
        raise InputError(
            f"The files of {dataset.name} belong to no sessions. Give a pattern with {{session}} "
            "or a manifest with a session column, or choose a protocol without sessions."
        )

    def spelt(sessions: Iterable[str]) -> tuple[str, ...]:
        if unknown := [session for session in sessions if session_key(session) not in found]:
            raise InputError(
                f"{dataset.name} has no session {unknown[0]!r}. Choose from: "
                f"{first_few(dataset.sessions, most=12)}."
            )
        return tuple(found[session_key(session)] for session in sessions)

    enrol, probe = spelt(protocol.enrol_sessions), spelt(protocol.probe_sessions)
    unnamed = (session for session in dataset.default_sessions if session not in enrol + probe)
    enrol = enrol or tuple(filter(None, [next(unnamed, None)]))
    probe = probe or tuple(filter(None, [next(unnamed, None)]))
    return replace(protocol, enrol_sessions=enrol, probe_sessions=probe)


def goes_by_session(dataset: Dataset[Source], protocol: Protocol) -> bool:
    """Whether a set has the sessions that the protocol names or, if it names none, any to use."""
    if protocol.names_sessions:
        named = map(session_key, protocol.enrol_sessions + protocol.probe_sessions)
        return set(named) <= set(map(session_key, dataset.sessions))
    sessions = [{source.session for source in own} for own in dataset.subjects.values()]
    most_returned = 2 * sum(len(own) > 1 for own in sessions) > len(sessions)
    return len(dataset.default_sessions) > 1 or (most_returned and all(map(all, sessions)))


def split_by_session(
    sources: Sequence[Source], protocol: Protocol
) -> tuple[list[Source], list[Source]]:
    """One subject's files that may enrol, and those that may probe. Either list can be empty.

    Unless the protocol names them, the subject's first session enrols and the others probe.
    """
    keyed = [(session_key(source.session), source) for source in sources if source.session]
    enrol = list(map(session_key, protocol.enrol_sessions))
    probe = list(map(session_key, protocol.probe_sessions))
    enrol = enrol or [key for key, _ in keyed if key not in probe][:1]
    probe = probe or [key for key, _ in keyed if key not in enrol]
    return (
        [source for key, source in keyed if key in enrol],
        [source for key, source in keyed if key in probe],
    )
