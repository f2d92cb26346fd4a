"""What the readers left out or had to guess, gathered over a set."""

from collections.abc import Iterable

from fusion.datasets.base import Impression, Recording
from fusion.datasets.images import size_notes
from fusion.errors import first_few

_MOST_SENTENCES = 5


def notes_on(sources: Iterable[Recording | Impression]) -> dict[str, list[str]]:
    """Each note with the names of the files that it applies to, the commonest first."""
    sources = list(sources)
    sizes = size_notes(source for source in sources if isinstance(source, Impression))
    names: dict[str, list[str]] = {}
    for source in sources:
        own = source.notes if isinstance(source, Recording) else [sizes.get(source.name)]
        for note in filter(None, own):
            names.setdefault(note, []).append(source.name)
    return dict(sorted(names.items(), key=lambda item: -len(item[1])))


def note_sentences(notes: dict[str, list[str]], *, every: bool = False) -> list[str]:
    """The notes in words. Unless ``every``, the rarer ones are only counted."""
    sentences = [f"In {first_few(names, most=2)}, {note}." for note, names in notes.items()]
    if every or len(sentences) <= _MOST_SENTENCES + 1:
        return sentences
    rest = f"There are {len(sentences) - _MOST_SENTENCES:,} more notes on the files"
    return [*sentences[:_MOST_SENTENCES], f"{rest}, which fusion inspect --all lists."]
