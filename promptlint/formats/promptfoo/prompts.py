"""The `prompts` of a promptfoo config: inline, or in files. Code is never run, or even read."""

import re
from collections.abc import Iterator

from promptlint.formats.base import DATA_SUFFIXES, Hints
from promptlint.formats.calls import SAMPLING
from promptlint.formats.chat import read_messages, texts_of, whole_message
from promptlint.formats.promptfoo.variables import WRITER
from promptlint.prompt import Prompt, Runtime, Text
from promptlint.source.file import Source, SourceError
from promptlint.source.offsets import trimmed
from promptlint.source.tree import Mapping, Node, Scalar, items_of
from promptlint.spelling import near_miss
from promptlint.syntax import Document
from promptlint.syntax.text import parse_text
from promptlint.syntax.yaml import parse_yaml

_ROLES = ("system", "user", "assistant", "developer", "tool", "function", "model")
# Nunjucks renders a name with no value as nothing, and assertions use variables too.
RUNTIME = Runtime(
    "promptfoo",
    roles=_ROLES,
    undeclared="warning",
    unused="ignore",
    unique_keys=True,
    repairs=(*SAMPLING, "thinking"),
    variable_writer=WRITER,
)

_TEXT_SUFFIXES = (".txt", ".md", ".j2")
_ELSEWHERE = (
    r"(?:file|exec|portkey|langfuse|helicone):\S.*+|[^\s{}]+\.[a-z\d]{1,5}(?::[\w.]++)?|[^\s{}]*\*"
)
_SEPARATOR = r"(?m)^[ \t]*+---[ \t]*+$"


def is_chat(node: Node) -> bool:
    roles = [item.string("role") for item in items_of(node) if item.get("content")]
    known = sum(role in _ROLES for role in roles)
    if len(roles) == 1 and roles[0]:
        known = near_miss(roles[0], _ROLES) is not None
    return known > 0 and known * 2 >= len(items_of(node))


def read_prompts(root: Mapping, hints: Hints) -> Iterator[Prompt]:
    seen = set()
    for index, (node, label) in enumerate(_entries(root.get("prompts"))):
        for prompt in _read_entry(root, node, f"prompts.{index}", hints):
            prompt.name = label
            if (prompt.route, label) not in seen:
                seen.add((prompt.route, label))
                for text in prompt.texts:
                    text.language = "nunjucks"
                yield prompt


def _entries(prompts: Node | None) -> Iterator[tuple[Node, str | None]]:
    if isinstance(prompts, Mapping) and not prompts.flow:
        for key, label in prompts.entries.values():
            yield key, label.value if isinstance(label, Scalar) else None
    elif prompts:
        for item in items_of(prompts) or [prompts]:
            yield item.get("raw") or item.get("id") or item, item.string("label")


def _read_entry(root: Mapping, node: Node, route: str, hints: Hints) -> Iterator[Prompt]:
    text = Text.of(node, "user")
    if is_chat(node):
        yield _chat(root, node, route)
    elif text and not re.fullmatch(_ELSEWHERE, text.value[:1000]):
        yield _single(root, text, route)
    elif text:
        name = text.value.removeprefix("file://")
        matches = hints.references.find(name) if "*" in name else [name]
        for match in matches:
            if match.endswith(_TEXT_SUFFIXES + DATA_SUFFIXES):
                parser = parse_text if match.endswith(_TEXT_SUFFIXES) else parse_data
                if document := hints.references.open(match, parser):
                    yield from _read_file(root, document, match.removeprefix("./"))


def parse_data(source: Source) -> Document:
    """promptfoo takes JSON or YAML that does not parse as a template of it."""
    try:
        document = parse_yaml(source)
    except SourceError:
        return parse_text(source)
    if document.complex_keys and source.path.endswith(".json"):
        return parse_text(source)
    return document


def _read_file(root: Mapping, document: Document, name: str) -> Iterator[Prompt]:
    for node in document.roots[:1]:
        if is_chat(node):
            yield _chat(root, node, name)
        elif not isinstance(node, Scalar):
            prompt = Prompt(RUNTIME, root, name)
            strings = (each for each in node.walk() if isinstance(each, Scalar) and each.is_text)
            prompt.texts = [
                Text(each) for each in strings if " " in each.value or "{" in each.value
            ]
            yield from [prompt] if prompt.texts else []
        elif name.endswith(".txt"):
            parts = list(_divide(Text(node, "user")))
            for number, part in enumerate(parts, 1):
                yield _single(root, part, f"{name}#{number}" if len(parts) > 1 else name)
        elif node.value.strip():
            yield _single(root, Text(node, "user"), name)


def _divide(text: Text) -> Iterator[Text]:
    """The prompts between the `---` lines of a text file, trimmed."""
    start = 0
    for separator in [*re.finditer(_SEPARATOR, text.value), None]:
        end = separator.start() if separator else len(text.value)
        part = text.slice(*trimmed(text.value, start, end))
        if part.value:
            yield part
        start = separator.end() if separator else start


def _single(root: Mapping, text: Text, route: str) -> Prompt:
    prompt = Prompt(RUNTIME, root, route)
    prompt.texts = [text]
    prompt.messages = [whole_message(text, "user")]
    return prompt


def _chat(root: Mapping, node: Node, route: str) -> Prompt:
    prompt = Prompt(RUNTIME, root, route)
    prompt.messages = read_messages(node)
    prompt.texts = texts_of(prompt)
    return prompt
