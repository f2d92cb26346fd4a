"""From files and options to the scores that are evaluated."""

from collections.abc import Mapping, Sequence
from typing import Any

from fusion.errors import unknown_name
from fusion.files import PathLike
from fusion.scores import AllPairings, Scores, ScoreTable, all_pairings, read_apart, read_scores


def read_to_evaluate(
    paths: Sequence[PathLike],
    reading: Mapping[str, Any],
    *,
    development: Sequence[PathLike] = (),
    paired: bool = False,
    matchers: Sequence[str] = (),
    traits: Mapping[str, str] | None = None,
    capture_seconds: Mapping[str, float] | None = None,
) -> tuple[Scores, Scores | None]:
    """The scores and the development scores. With ``paired``, files are independent traits."""

    def read(files: Sequence[PathLike], options: Mapping[str, Any]) -> list[ScoreTable]:
        return read_apart(*files, **options) if paired else [read_scores(*files, **options)]

    tables = read(paths, reading)
    scores = prepared(
        tables, paired=paired, matchers=matchers, traits=traits, capture_seconds=capture_seconds
    )
    if not development:
        return scores, None
    alike = {key: reading[key] for key in reading.keys() - {"genuine", "impostor"}}
    # A lone matcher is named after its file, so it takes the name of its counterpart.
    if all(len(table.matchers) == 1 for table in tables):
        alike.setdefault("names", [table.matchers[0] for table in tables])
    others = read(development, alike)
    if len(others) == 1:
        return scores, others[0]
    return scores, prepared(others, paired=True, matchers=matchers, traits=traits)


def prepared(
    tables: Sequence[ScoreTable],
    *,
    paired: bool = False,
    matchers: Sequence[str] = (),
    traits: Mapping[str, str] | None = None,
    capture_seconds: Mapping[str, float] | None = None,
) -> Scores:
    """One table or all pairings, with only these matchers, and their traits and capture times."""
    known = [matcher for table in tables for matcher in table.matchers]
    traits = traits or {}
    if unknown := [name for name in (*matchers, *traits) if name not in known]:
        raise unknown_name("matcher", unknown[0], known)
    tables = [t.with_traits({m: traits[m] for m in traits if m in t.info}) for t in tables]
    timed = AllPairings(tables, {}).with_capture_seconds(capture_seconds or {}).tables
    kept = [
        table.with_matchers(*own)
        for table in timed
        if (own := [matcher for matcher in matchers or known if matcher in table.info])
    ]
    return all_pairings(*kept) if paired or len(kept) > 1 else kept[0]
