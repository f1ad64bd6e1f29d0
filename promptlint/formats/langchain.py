"""Prompts that LangChain saves, and loads with `load_prompt`."""

from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.chat import whole_message
from promptlint.formats.declarations import add_if_used, read_variables
from promptlint.prompt import (
    Call,
    InvalidField,
    KnownKeys,
    Prompt,
    Runtime,
    Text,
    Variable,
)
from promptlint.source.tree import Node, Scalar, entries_of, items_of
from promptlint.syntax.text import parse_text

# Python replaces `input_variables` with the names that it finds, and asks the caller for those.
RUNTIME = Runtime("langchain", undeclared="warning")

_TEXT_KEYS = {"prompt": ("template",), "few_shot": ("prefix", "suffix"), "chat": ()}
_LANGUAGES = {"f-string": "format", "mustache": "mustache", "jinja2": "jinja"}
_KEYS = frozenset(
    {"_type", "name", "input_variables", "optional_variables", "partial_variables", "input_types"}
    | {"template", "template_path", "template_format", "validate_template", "output_parser"}
    | {"prefix", "prefix_path", "suffix", "suffix_path", "examples", "example_prompt", "messages"}
    | {"example_prompt_path", "example_selector", "example_separator", "metadata", "tags"}
)


def recognise(root: Node, hints: Hints) -> str | None:
    kind = root.string("_type")
    if kind in _TEXT_KEYS and len(_KEYS.intersection(entries_of(root))) > 1:
        return f"it has `_type: {kind}`"
    return None


def read(root: Node, hints: Hints) -> list[Prompt]:
    prompts = [_read_prompt(root, hints, "")]
    if example := root.get("example_prompt"):
        prompts.append(_read_prompt(example, hints, "example_prompt"))
    return prompts


def _read_prompt(root: Node, hints: Hints, route: str) -> Prompt:
    prompt = Prompt(RUNTIME, root, route)
    prompt.name = root.string("name")
    kind = root.string("_type") or "prompt"
    keys = [key for key in _TEXT_KEYS.get(kind, ()) if root.get(key) or root.get(f"{key}_path")]
    texts = [_text(root, key, hints) for key in keys]
    for text in filter(None, texts):
        text.language = _language(root)
    for message in items_of(root.get("messages")):
        template = message.get("prompt") or message
        texts.append(turn := Text.of(template.get("template")))
        if turn:
            turn.language = _language(template)
    prompt.texts = [text for text in texts if text and (text.value or kind != "few_shot")]
    if kind == "prompt" and prompt.texts:
        prompt.messages = [whole_message(prompt.texts[0], "user")]
    if any(root.get(f"{key}_path") for key in keys) and None in texts:
        # The path is from the program's working folder, which is not known here.
        prompt.runtime = RUNTIME._replace(known=False)
    if None not in texts:
        prompt.variables = read_variables(root.get("input_variables"))
        partial = entries_of(root.get("partial_variables")).items()
        add_if_used(prompt, (Variable(name, key, False, value) for name, (key, value) in partial))
    prompt.calls = [Call(None, {}, has_turns=False)]
    prompt.known_keys = KnownKeys.among([(root, _KEYS)])
    prompt.faults = _faults(root, kind)
    return prompt


def _text(root: Node, key: str, hints: Hints) -> Text | None:
    path = root.string(f"{key}_path")
    if path and path.endswith(".txt"):
        document = hints.references.open(path, parse_text)
        return Text.of(document.roots[0]) if document else None
    return Text.of(root.get(key))


def _language(node: Node) -> str:
    return _LANGUAGES.get(node.string("template_format") or "f-string", "none")


def _faults(root: Node, kind: str) -> list[InvalidField]:
    stated = root.get("template_format")
    if not isinstance(stated, Scalar) or not stated.is_text:
        return []
    help = "Write `f-string` or `mustache`."
    if stated.value == "jinja2" and kind == "prompt":
        message = "LangChain refuses to load a `jinja2` template from a file, since it can run code"
        return [
            InvalidField(stated.site, message, f"{help[:-1]}, and change the template to match.")
        ]
    if stated.value not in _LANGUAGES:
        return [InvalidField(stated.site, "LangChain has no such `template_format`", help)]
    return []


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
