"""Write the API reference from the docstrings of the names in contents.toml.

    python docs/reference/generate.py

It also lists what any of those docstrings lacks, and then exits with status 1.
"""

import ast
import builtins
import doctest
import inspect
import pkgutil
import re
import sys
import textwrap
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
BANNER = "<!-- Generated from the docstrings by `make reference`. Do not edit. -->"
LISTS = ("Parameters", "Attributes", "Returns", "Raises")
SECTION = re.compile(r"^([A-Z][A-Za-z ]+)\n-{3,}\n", re.MULTILINE)


class Docstring:
    """A docstring in the numpydoc style."""

    def __init__(self, text: str | None) -> None:
        self.description, *rest = SECTION.split(inspect.cleandoc(text or "") + "\n")
        self.sections = dict(zip(rest[::2], rest[1::2], strict=True))
        self.summary = _prose(self.description.split("\n\n")[0])

    def items(self, section: str) -> list[tuple[str, str]]:
        """Each heading of a list, with the text that is indented below it."""
        found = re.findall(r"^(\S.*)\n((?: .*\n|\n)*)", self.sections.get(section, ""), re.M)
        return [(heading, _prose(text)) for heading, text in found]

    def names(self, section: str) -> set[str]:
        return {name.lstrip("*\\") for head, _ in self.items(section) for name in _names(head)}

    @property
    def examples(self) -> list[doctest.Example]:
        return doctest.DocTestParser().get_examples(self.sections.get("Examples", ""))


@dataclass
class Entry:
    """A public function, class or constant, or a member of a public class."""

    name: str
    target: Any
    doc: Docstring
    is_called: bool
    is_member: bool = False
    members: list["Entry"] = field(default_factory=list)

    @property
    def is_constant(self) -> bool:
        return not (self.is_member or callable(self.target))

    @cached_property
    def signature(self) -> inspect.Signature:
        whole = inspect.signature(self.target)
        return whole.replace(parameters=[p for p in whole.parameters.values() if p.name != "self"])


@dataclass
class Page:
    file: str
    title: str
    about: str
    entries: list[Entry]


class Reference:
    """The pages that a table of contents describes."""

    def __init__(self, contents: dict[str, Any]) -> None:
        self.introduction = contents["introduction"]
        self.slow_examples = contents["slow_examples"]
        self.pages = [
            Page(f"{name}.md", page["title"], page["about"], list(_entries(page)))
            for name, page in contents["pages"].items()
        ]
        self.entries = [entry for page in self.pages for entry in page.entries]

    @classmethod
    def load(cls) -> "Reference":
        return cls(tomllib.loads((FOLDER / "contents.toml").read_text(encoding="utf-8")))

    def faults(self) -> list[str]:
        """What the docstrings lack, one line each."""
        return [
            f"{each.name}: {fault}"
            for entry in self.entries
            for each in (entry, *entry.members)
            for fault in (*_faults(each), *self._faults_of_example(each))
        ]

    def files(self) -> dict[str, str]:
        """The text of each file, by name."""
        index = [BANNER, "# API reference", self.introduction.strip()]
        files = {}
        for page in self.pages:
            rows = (
                f"| [`{e.name}`]({page.file}#{_anchor(e.name)}) | {_cell(e.doc.summary)} |"
                for e in page.entries
            )
            index += [
                f"## [{page.title}]({page.file})",
                "\n".join(["| name | summary |", "|---|---|", *rows]),
            ]
            blocks = [block for entry in page.entries for block in self._blocks(entry)]
            about = f"{page.about.strip()} The [index](README.md) lists every name."
            files[page.file] = [BANNER, f"# {page.title}", about, *blocks]
        files["README.md"] = index
        return {name: "\n\n".join(blocks) + "\n" for name, blocks in files.items()}

    def _blocks(self, entry: Entry) -> Iterator[str]:
        name = ".".join(entry.name.split(".")[-2:]) if entry.is_member else entry.name
        yield f"{'###' if entry.is_member else '##'} `{name}`"
        if entry.is_called:
            yield _code(_call(name, entry.signature))
        elif entry.is_constant and isinstance(entry.target, int | tuple):
            yield _code(textwrap.fill(repr(entry.target), 100, subsequent_indent=" "))
        yield _markdown(entry.doc.description)
        for section, text in entry.doc.sections.items():
            if section == "Parameters" and not entry.is_called:
                continue
            if section in LISTS:
                yield f"**{section}**"
                yield "\n".join(_bullet(section, *item) for item in entry.doc.items(section))
            elif section != "Examples":
                yield from (f"**{section}**", _markdown(text))
        if properties := [member for member in entry.members if not member.is_called]:
            yield "**Properties**"
            yield "\n".join(
                _bullet("Attributes", each.name.rpartition(".")[2], _prose(each.doc.description))
                for each in properties
            )
        if examples := entry.doc.sections.get("Examples"):
            yield "**Examples**"
            yield from _example_blocks(examples, self._imports(entry))
        for member in entry.members:
            if member.is_called:
                yield from self._blocks(member)

    def _imports(self, entry: Entry) -> list[str]:
        """What a reader needs to paste an example, which as a doctest has its module's names."""
        return sorted(
            filter(None, self._borrowed(entry).values()), key=lambda line: (line[0] == "f", line)
        )

    def _borrowed(self, entry: Entry) -> dict[str, str | None]:
        """For each name that the example takes from its module, a public import if there is one."""
        if not entry.doc.examples:
            return {}
        module = vars(sys.modules[entry.target.__module__])
        names = _free_names("".join(example.source for example in entry.doc.examples))
        return {name: self._import_of(name, module.get(name)) for name in sorted(names)}

    def _import_of(self, name: str, target: Any) -> str | None:
        if public := next((entry.name for entry in self.entries if entry.target is target), None):
            return "from {} import {}".format(*public.rsplit(".", 1))
        origin = target.__name__ if inspect.ismodule(target) else getattr(target, "__module__", "")
        if not origin or origin.startswith(("fusion.", "nbis_wrappers.")):
            return None
        if inspect.ismodule(target):
            return f"import {origin}" + f" as {name}" * (origin != name)
        return f"from {origin.partition('._')[0]} import {name}"

    def _faults_of_example(self, entry: Entry) -> Iterator[str]:
        if entry.is_constant:
            return
        if private := [name for name, line in self._borrowed(entry).items() if not line]:
            yield f"its example uses {', '.join(private)}, which users cannot import"
        if entry.is_member:
            return
        run = [e for e in entry.doc.examples if not e.options.get(doctest.SKIP)]
        if not entry.doc.examples:
            yield "it has no Examples"
        elif entry.name not in self.slow_examples and all("import " in e.source for e in run):
            yield "its example is skipped"


def _entries(page: dict[str, Any]) -> Iterator[Entry]:
    for kind in ("names", "returned"):
        for name, members in page.get(kind, {}).items():
            target = pkgutil.resolve_name(name)
            is_error = inspect.isclass(target) and issubclass(target, Exception)
            is_called = kind == "names" and not is_error
            entry = Entry(name, target, Docstring(target.__doc__), is_called)
            entry.members = [_member(name, target, member) for member in members.split()]
            yield entry
    for name, meaning in page.get("constants", {}).items():
        yield Entry(name, pkgutil.resolve_name(name), Docstring(meaning), is_called=False)


def _member(owner_name: str, owner: type, name: str) -> Entry:
    target = getattr(owner, name)
    inherited = (getattr(base, name).__doc__ for base in owner.__mro__ if name in vars(base))
    doc = Docstring(next(filter(None, inherited), None))
    return Entry(f"{owner_name}.{name}", target, doc, is_called=callable(target), is_member=True)


def _faults(entry: Entry) -> Iterator[str]:
    if not entry.doc.summary:
        yield "it has no summary"
    if not entry.is_called:
        return
    taken, described = set(entry.signature.parameters), entry.doc.names("Parameters")
    passes_on = any(p.kind is p.VAR_KEYWORD for p in entry.signature.parameters.values())
    if missing := taken - described:
        yield f"Parameters lacks {', '.join(sorted(missing))}"
    if (extra := described - taken) and not passes_on:
        yield f"it does not take {', '.join(sorted(extra))}"
    returns = entry.signature.return_annotation not in (None, "None")
    if returns and not inspect.isclass(entry.target) and "Returns" not in entry.doc.sections:
        yield "it has no Returns"


def _free_names(source: str) -> set[str]:
    used, bound = set(), set(vars(builtins))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else bound).add(node.id)
        elif isinstance(node, ast.alias):
            bound.add((node.asname or node.name).partition(".")[0])
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler):
            bound.add(node.name)
        elif isinstance(node, ast.arg):
            bound.add(node.arg)
    return used - bound


def _call(name: str, signature: inspect.Signature) -> str:
    """The call with its defaults, and without annotations, which name internal types."""
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    text = str(inspect.Signature(plain))[1:-1]
    text = re.sub(r"<function ([\w.<>]+) at \w+>", r"\1", text)
    if len(name) + len(text) < 98:
        return f"{name}({text})"
    return f"{name}(\n{textwrap.indent(textwrap.fill(text, 96), '    ')}\n)"


def _example_blocks(text: str, imports: list[str]) -> Iterator[str]:
    opening = "".join(f">>> {line}\n" for line in imports)
    for paragraph in re.sub(r" +# doctest:.*", "", text).strip().split("\n\n"):
        if paragraph.startswith(">>>"):
            yield _code(opening + paragraph.replace("<BLANKLINE>", ""), language="pycon")
            opening = ""
        else:
            yield _markdown(paragraph)


def _names(heading: str) -> list[str]:
    return [name.strip() for name in heading.partition(" : ")[0].split(",")]


def _bullet(section: str, heading: str, text: str) -> str:
    if section in ("Parameters", "Attributes"):
        kind = heading.partition(" : ")[2]
        heading = ", ".join(f"`{name}`" for name in _names(heading)) + f" ({kind})" * bool(kind)
    line = f"- {heading}: {text}" if text else f"- {heading}"
    return textwrap.fill(
        line, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _code(text: str, *, language: str = "text") -> str:
    return f"```{language}\n{text}\n```"


def _markdown(text: str) -> str:
    text = re.sub(r":\w+:`~?([^`]+)`", r"`\1`", text.strip()).replace("``", "`")
    return re.sub(r"(?<![\w/])docs/([\w-]+\.md)", r"[\1](../\1)", text)


def _prose(text: str) -> str:
    return _markdown(" ".join(text.split()))


def _cell(text: str) -> str:
    return text.replace("|", r"\|")


def _anchor(name: str) -> str:
    return name.lower().replace(".", "")


def main() -> int:
    reference = Reference.load()
    files = reference.files()
    for page in FOLDER.glob("*.md"):
        if page.name not in files:
            page.unlink()
    for name, text in files.items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
    for fault in (faults := reference.faults()):
        print(fault, file=sys.stderr)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
