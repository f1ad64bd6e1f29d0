"""One reader per format, each from a tree to `Prompt`s, and the choice among them."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module

from promptlint.formats import messages
from promptlint.formats.base import Hints, Reader, Reading
from promptlint.formats.names import is_among_agents, is_promptfoo_config, path_weight
from promptlint.formats.sniff import may_hold_prompts
from promptlint.prompt import Prompt
from promptlint.source.file import Source
from promptlint.source.parse import parse_yaml
from promptlint.source.tree import Document, Node, Scalar, entries_of, is_null

__all__ = ["FORMATS", "SUFFIXES", "Hints", "Reading", "looks_like_prompt", "read"]

# The YAML formats in the order in which they are tried, each with the top-level keys of which
# it needs one, if any. A reader is the module of its name, imported when it is first needed.
_YAML_FORMATS = {
    "promptfoo": ("prompts", "providers", "targets"),
    "langchain": ("_type",),
    "semantic-kernel": ("template",),
    "github-models": ("messages", "modelParameters"),
    "messages": (),
    "crewai": (),
    "generic": (),
}
_FRONT_MATTER_FORMATS = {".prompty": "prompty", ".prompt": "dotprompt"}

FORMATS = (*_YAML_FORMATS, *_FRONT_MATTER_FORMATS.values())
SUFFIXES = (".yaml", ".yml", *_FRONT_MATTER_FORMATS)
"""The files that are looked at without being asked for."""


def read(source: Source, hints: Hints) -> Reading:
    """Find the prompts in a file. Raises `SourceError` if it may hold some and does not parse."""
    claim = _claim(hints)
    if claim and (name := _text_module(hints)):
        return _read_text(name, source, hints, claim)
    if not (claim or _is_worth_parsing(source.text, hints.path)):
        return Reading(None, [], "none of the words that mark a prompt is in it")
    if not claim and _is_fenced_prompt(source.text, hints):
        return _read_text("plain", source, hints, "it is a prompt inside a Markdown fence")
    document = parse_yaml(source)
    if not claim and document.odd_keyed and _is_generated(document):
        return Reading(document, [], "it is a template that generates YAML")
    return _read_documents(document, hints, claim)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    """Whether a file that cannot be read, decoded or parsed deserves a finding."""
    if _claim(hints):
        return True
    if not _is_worth_parsing(text, hints.path):
        return False
    from promptlint.formats.outline import outline

    return any(_recognise(root, hints) for root in outline(Source(hints.path, text)))


def _is_worth_parsing(text: str, path: str) -> bool:
    return bool(path_weight(path)) or is_among_agents(path) or may_hold_prompts(text)


def _is_fenced_prompt(text: str, hints: Hints) -> bool:
    """No loader parses such a file: it is pasted into a chat whole, so it is one text."""
    if not text.startswith("```"):
        return False
    inside = text.partition("\n")[2].rstrip()
    return inside.endswith("\n```") and looks_like_prompt(inside.removesuffix("```"), hints)


def _read_text(name: str, source: Source, hints: Hints, reason: str) -> Reading:
    module = import_module(f"{__name__}.{name}")
    document = module.parse(source)
    return Reading(document, module.read(document, hints), reason)


def _suffix(path: str) -> str:
    """Without a stem there is no suffix: `.prompt` alone is a shell's."""
    stem, dot, suffix = path.rpartition("/")[2].rpartition(".")
    return dot + suffix.lower() if stem else ""


def _claim(hints: Hints) -> str | None:
    """Why a file is a prompt file whatever it holds."""
    if hints.included:
        return "`include` matches it"
    if messages.has_own_suffix(hints.path) or _suffix(hints.path) in _FRONT_MATTER_FORMATS:
        return "it is named as a prompt"
    return "it is named as a promptfoo config" if is_promptfoo_config(hints.path) else None


def _text_module(hints: Hints) -> str | None:
    """The module that parses and reads a file that is not YAML, such as an included `system.md`."""
    suffix = _suffix(hints.path)
    name = hints.format or _FRONT_MATTER_FORMATS.get(suffix)
    if name in _FRONT_MATTER_FORMATS.values():
        return name
    is_yaml = suffix in (".yaml", ".yml", ".json")
    return "plain" if name in (None, "generic") and not is_yaml else None


def _is_generated(document: Document) -> bool:
    from promptlint.formats.generic.lookalikes import is_template_code

    return any(is_template_code(node.span.text[:200]) for node in document.odd_keyed)


def _read_documents(document: Document, hints: Hints, claim: str | None) -> Reading:
    prompts: list[Prompt] = []
    reasons = []
    for number, root in enumerate(document.roots, 1):
        if is_null(root):
            continue
        reader, reason = _recognise(root, hints) or (None, claim)
        if reason is None:
            continue
        if hints.format in _YAML_FORMATS:
            reader, reason = _reader(hints.format), f"{reason}, and the config names its format"
        found = (reader or _reader("generic")).read(root, hints)
        for prompt in found if number > 1 else ():
            prompt.route = f"#{number}.{prompt.route}".rstrip(".")
        prompts += found
        reasons += [reason] if found else []
    if prompts:
        return Reading(document, prompts, reasons[0])
    if claim:
        return Reading(document, [_empty_prompt(document, hints)], claim)
    return Reading(document, [], _why_not(document, hints))


def _recognise(root: Node, hints: Hints) -> tuple[Reader, str] | None:
    for reader in _candidates(root, hints):
        if reason := reader.recognise(root, hints):
            return reader, reason
    return None


def _candidates(root: Node, hints: Hints) -> Iterator[Reader]:
    keys = entries_of(root).keys()
    if not keys or is_promptfoo_config(hints.path):
        yield _reader("promptfoo")
    for name, needed in _YAML_FORMATS.items():
        if not needed or not keys.isdisjoint(needed):
            yield _reader(name)


@cache
def _reader(name: str) -> Reader:
    reader: Reader = import_module(f"{__name__}.{name.replace('-', '_')}").READER
    return reader


def _empty_prompt(document: Document, hints: Hints) -> Prompt:
    """Stands for a file that is claimed as a prompt, and has nothing to send."""
    roots = [root for root in document.roots if not is_null(root)]
    if not roots and messages.has_own_suffix(hints.path):
        return Prompt(messages.RUNTIME._replace(schema=None), Scalar.raw(document.source, 0, 0))
    from promptlint.formats.generic.assemble import RUNTIME

    return Prompt(RUNTIME, roots[0] if roots else Scalar.raw(document.source, 0, 0))


def _why_not(document: Document, hints: Hints) -> str:
    from promptlint.formats.generic.lookalikes import kind_of

    kind = kind_of(document.roots[0], hints.path) if document.roots else None
    return f"it is {kind}" if kind else "no text in it reads as a prompt"
