"""Text, Markdown and template files that are prompts by their folder, name and wording."""

import re

from promptlint.formats.base import MARKDOWN_SUFFIXES, Hints, Reading
from promptlint.formats.generic.keys import LIKELY, classify, names_a_fragment
from promptlint.formats.generic.wording import (
    count_words,
    has_placeholder,
    opens_with_persona,
    wording_score,
)
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.names import (
    TEMPLATE_LANGUAGES,
    below_prompts_folder,
    is_documentation,
    path_weight,
    suffix_of,
    without_subject,
    words,
)
from promptlint.prompt import Runtime
from promptlint.source.file import Source

RUNTIME = Runtime("text-file", known=False, undeclared="warning", loose=True)

_FOR_READERS = frozenset(
    {"report", "reports", "email", "emails", "mail", "page", "layout", "invoice", "newsletter"}
)
_HEADINGS = r"(?s)\A(?:---.*?\n---)?(?:\s*+#[^\n]*+)*+\s*+"
_IN_A_FOLDER_OF_TEMPLATES = 1


def read_file(source: Source, hints: Hints) -> Reading:
    if is_documentation(hints.path):
        return Reading(None, [], "it is documentation")
    reason = _why_prompt(source.text, hints.path) if hints.scanned else "it was named"
    if not reason:
        return Reading(None, [], "neither its path nor its wording is that of a prompt")
    return read_as_prompt(source, hints)._replace(reason=reason)


def read_as_prompt(source: Source, hints: Hints) -> Reading:
    """Read the whole file as one prompt, whose role and model a program decides."""
    from promptlint.formats import markdown, plain

    suffix, stem = suffix_of(hints.path), _stem(hints.path)
    language = hints.template_format or TEMPLATE_LANGUAGES.get(suffix)
    read = markdown.read_file if suffix in MARKDOWN_SUFFIXES else plain.read_file
    reading = read(source, hints._replace(template_format=language))
    [prompt] = reading.prompts
    prompt.runtime = RUNTIME
    prompt.calls = [call for call in prompt.calls if call.model]
    for text in prompt.texts:
        text.role = classify(stem).role
        if stem.startswith("_") or names_a_fragment(stem):
            text.mark_as_fragment()
    return reading if prompt.texts else reading._replace(prompts=[])


def _stem(path: str) -> str:
    """A file's name without its suffixes, as in `plan.md.j2`, but with that of `plan.prompt.md`."""
    return re.sub(r"(?:\.(?:md|txt|xml))?\.\w++$", "", path.rpartition("/")[2])


def _why_prompt(text: str, path: str) -> str:
    """The sign that a file which a scan came upon is a prompt; empty if it has none."""
    from promptlint.formats.generic.scoring import is_enough

    below = below_prompts_folder(path)
    # Hidden folders belong to editors and coding agents, whose own files have another reader.
    is_hidden = re.search(r"(?:^|/)\.(?!prompts/)[^/]*+/", path.removesuffix(below))
    if is_hidden or is_test_or_record(without_subject(path)):
        return ""
    stem, suffix = _stem(path), suffix_of(path)
    key, body = classify(stem), re.sub(_HEADINGS, "", text[:2000])
    if _is_for_readers(text, below or stem) or not (suffix or _is_prose(text)):
        return ""
    if opens_with_persona(body) and (below or key.weight or wording_score(body) >= LIKELY):
        return "it opens as a prompt does"
    is_markdown, last = suffix in MARKDOWN_SUFFIXES, "".join(words(stem)[-1:])
    # Markdown with a name in capitals is, by custom, a note about the project.
    is_note = is_markdown and stem.isupper() and not has_placeholder(text)
    if below and not (is_note and last != "prompt" and not wording_score(text)):
        return "it is in a folder of prompts"
    if is_note and words(stem) not in (("prompt",), ("system", "prompt")):
        return ""
    # Documents speak of prompts, and quote them.
    is_named = last == "prompt" or (key.role == "system" and not key.stem)
    if is_markdown and not is_named and not has_placeholder(body.partition("`")[0]):
        return ""
    is_template = suffix in TEMPLATE_LANGUAGES or "template" in path.lower()
    around = path_weight(path) + _IN_A_FOLDER_OF_TEMPLATES * (is_template and has_placeholder(text))
    if is_enough(stem, key, text, around, is_block=False):
        return "its name and wording are those of a prompt"
    return ""


def _is_prose(text: str) -> bool:
    """A file with no suffix may as well be a script that draws a shell's prompt."""
    sample = re.sub(r"(?m)^\s*+#.*", "", text)[:400]
    return not text.startswith("#!") and count_words(sample) > 0.7 * len(sample.split())


def _is_for_readers(text: str, name: str) -> bool:
    """Whether it is the layout of a page, a mail or a report, which asks for nothing."""
    if re.match(r"(?i)\s*+<(?:!doctype|html)\b", text):
        return True
    title = re.match(r"\s*+(?:#|Subject:)(.*)", text)
    if not title or _FOR_READERS.isdisjoint(words(f"{name} {title[1]}")):
        return False
    is_addressed = re.search(r"(?i)\b(?:you|should|must)\b", text)
    is_mail = title[0].lstrip().startswith("Subject:")
    return not (wording_score(text) or (is_addressed and not is_mail) or "prompt" in words(name))
