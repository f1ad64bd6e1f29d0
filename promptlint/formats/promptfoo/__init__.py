"""promptfoo's configs, the prompt files that they name, and its chat files."""

import re
from collections.abc import Iterator

from promptlint import templates
from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.chat import read_messages, texts_of
from promptlint.formats.declarations import add_if_used
from promptlint.formats.names import is_promptfoo_config, path_weight
from promptlint.formats.promptfoo.prompts import RUNTIME, is_chat, read_prompts
from promptlint.formats.promptfoo.providers import graders, read_providers
from promptlint.formats.promptfoo.variables import BUILT_IN, read_values
from promptlint.prompt import Call, KnownKeys, MissingFile, Prompt, Variable
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, items_of

_KEYS = frozenset(
    {"description", "prompts", "providers", "targets", "tests", "defaultTest", "scenarios"}
    | {"outputPath", "evaluateOptions", "commandLineOptions", "nunjucksFilters", "derivedMetrics"}
)
# Each prompt is judged on each provider, so their product has to be bounded.
_MAX_PAIRS = 10_000
# A function's name or a spreadsheet's tab may follow the path. A glob or a template is left alone.
_REFERENCE = r"file://(?P<path>[^*?\[{$:#\n]++)(?:[:#][\w.: -]++)?"
_BARE_PATH = r"(?P<path>[\w./-]+\.(?:txt|md|j2|jsonl?|ya?ml|csv))"


def recognise(root: Node, hints: Hints) -> str | None:
    if is_chat(root):
        texts = [text for message in read_messages(root) for text in message.texts]
        instructs = any(text.role == "system" or "{" in text.value for text in texts)
        return "it is a list of chat messages" if instructs or path_weight(hints.path) else None
    if is_promptfoo_config(hints.path) and isinstance(root, Mapping):
        return "it is named as a promptfoo config"
    providers, prompts = root.get("providers") or root.get("targets"), root.get("prompts")
    if providers is None or prompts is None or isinstance(providers, Mapping):
        return None
    # Teams' own configs have a table under each of these keys, or lists of other mappings.
    tested = root.get("tests") or root.get("defaultTest")
    if tested or all(map(_is_prompt_entry, items_of(prompts) or [prompts])):
        return "it has `prompts` with `providers`"
    return None


def _is_prompt_entry(item: Node) -> bool:
    return entries_of(item).keys() <= {"id", "raw", "label", "config"}


def read(root: Node, hints: Hints) -> list[Prompt]:
    if not isinstance(root, Mapping):
        return [_read_chat_file(root, hints)]
    prompts = list(read_prompts(root, hints))
    if not prompts:
        # The prompts are code or come from the command line, yet the models can be judged.
        prompts = [Prompt(RUNTIME._replace(known=False), root)]
    providers = read_providers(root.get("providers") or root.get("targets"), hints)
    variables = read_values(root)
    for index, prompt in enumerate(prompts):
        shown = providers if index * len(providers) < _MAX_PAIRS else providers[:1]
        prompt.calls = [provider.call for provider in shown if provider.runs(prompt.name)]
        if variables is not None:
            prompt.variables = variables
            anchor = next(iter(variables.values())).node
            add_if_used(prompt, (Variable(name, anchor, False) for name in BUILT_IN))
    judged = {id(call) for prompt in prompts for call in prompt.calls}
    spare = [provider.call for provider in providers if id(provider.call) not in judged]
    prompts[0].calls += [call._replace(has_turns=False) for call in (*spare, *graders(root, hints))]
    prompts[0].missing_files += _missing_files(root, hints)
    prompts[0].known_keys.append(KnownKeys(root, _KEYS))
    for prompt in prompts:
        prompt.calls = prompt.calls or [Call(None, {})]
    return prompts


def _read_chat_file(root: Node, hints: Hints) -> Prompt:
    """Read a list of messages. With no config in sight, its loader is not known."""
    prompt = Prompt(RUNTIME._replace(known=False, roles=None), root)
    prompt.messages = read_messages(root)
    prompt.texts = texts_of(prompt)
    language, certain = templates.infer([text.value for text in prompt.texts], None)
    if language == "jinja":
        language = "nunjucks"
    for text in prompt.texts:
        text.language = hints.template_format or language
        text.certain = certain or hints.template_format is not None
    prompt.calls = [Call(None, {}, has_turns=False)]
    return prompt


def _missing_files(root: Node, hints: Hints) -> Iterator[MissingFile]:
    """The files that a config names, and that are not there."""
    # Under these keys, a path needs no `file://`.
    values = filter(None, map(root.get, ("prompts", "tests")))
    listed = {item for value in values for item in items_of(value) or [value]}
    for node in root.walk():
        if isinstance(node, Scalar) and node.is_text and not node.alias:
            match = re.fullmatch(_REFERENCE, node.value)
            if match is None and node in listed:
                match = re.fullmatch(_BARE_PATH, node.value[:300])
            if match and hints.references.exists(match["path"]) is False:
                yield MissingFile(node.locate(*match.span("path")), match["path"], certain=False)


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
