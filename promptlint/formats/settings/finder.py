"""Finds the settings whose names say that they hold a model to call."""

import re
from collections.abc import Iterator

from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.lookalikes import DESCRIBING_KINDS, kind_of
from promptlint.formats.model_ids import (
    is_claude_id,
    is_for_reference,
    named_model,
    names_a_model,
    names_a_role,
    names_fallbacks,
)
from promptlint.formats.names import words
from promptlint.formats.settings.provider import SettingProviders
from promptlint.formats.settings.tables import is_record, is_table
from promptlint.prompt import Prompt, Text
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, items_of

_ID = r"(?P<id>[\w.:/@~-]{0,100}claude[\w.:@-]{0,100}+(?:\[1m\])?)"
_NAME = r"(?P<name>[\w.-]{1,100}+)"
_QUOTE = r"""(?:\\?["'])?"""
# `${MODEL:-id}` in a shell or Compose, `${model:id}` in Spring, and `${oc.env:MODEL,id}` in Hydra.
_FALLBACK = rf"\$\{{(?:(?:oc\.)?env:)?{_NAME}(?::?[-=]|:|, *+){_QUOTE}{_ID}{_QUOTE}\}}"
# `${{ vars.MODEL || 'id' }}` in a workflow.
_EXPRESSION = rf"(?<![\w.-]){_NAME} *+\|\| *+'{_ID}' *+\}}\}}"
# `MODEL=id`, `--model id` and `--model=id`, in a command or a list of variables.
_ARGUMENT = rf"""(?<![^\s"'])(?=-|[\w.-]{{1,100}}+=){_NAME}[= ] *+{_QUOTE}{_ID}(?![^\s"'\\;])"""
_COMMAND_WORDS = frozenset(
    {"run", "script", "scripts", "command", "commands", "cmd", "cmds", "entrypoint", "tasks"}
    | {"args", "arguments", "flags", "options", "env", "environment"}
)
_PROSE_WORDS = frozenset({"description", "prompt", "body", "text", "content", "comment", "note"})
# Under `model`, these keys hold its id.
_ID_KEYS = frozenset({"name", "id", "default", "value", "primary", "main", "fallback", "version"})


def find_model_ids(root: Node, path: str) -> Iterator[Prompt]:
    # promptlint's own config sends nothing. Its `model` is judged at the prompts that get it.
    if kind_of(root, path) not in DESCRIBING_KINDS and not path.endswith(".promptlint.toml"):
        found = _search(Container(root), SettingProviders())
        own_names = _gateway_names(root)
        yield from (prompt for prompt in found if not _refers_to_route(prompt, own_names))


def _gateway_names(root: Node) -> set[str | None]:
    """What a LiteLLM gateway calls its routes."""
    rows = items_of(root.get("model_list"))
    return {row.string("model_name") for row in rows if row.get("litellm_params")}


def _refers_to_route(prompt: Prompt, names: set[str | None]) -> bool:
    """Outside `model_list`, as in a list of fallbacks, a route's name means the route."""
    model = prompt.calls[0].model
    return model is not None and model.value in names and not prompt.route.startswith("model_list")


def _search(container: Container, providers: SettingProviders) -> Iterator[Prompt]:
    if container.name == "promptlint" or is_record(container.node) or is_table(container.node):
        return
    for index, (key, value) in enumerate(_named_values(container)):
        if value.alias or value.dynamic or is_for_reference(key) or is_claude_id(key):
            continue
        if not isinstance(value, Scalar):
            yield from _search(Container(value, container, key or str(index)), providers)
        elif "claude" in value.value:
            for name, text in _ids_in(container, key, value):
                route = ".".join(filter(None, (container.route, key or name)))
                prompt = named_model(text, name, providers.of(container, name, text.value))
                prompt.route = route
                yield prompt


def _named_values(container: Container) -> Iterator[tuple[str, Node]]:
    """The values in a collection, each with its name. Most items of a list have none."""
    node = container.node
    if isinstance(node, Mapping):
        # Kubernetes and others write a variable as `{name: MODEL, value: id}`.
        variable = node.string("name") or node.string("key") or ""
        for key, (_, value) in node.entries.items():
            # Beside `litellm_params`, `model_name` is the gateway's own name for the model.
            if not (key == "model_name" and "litellm_params" in node.entries):
                yield variable if variable and key in ("value", "default") else key, value
    elif isinstance(node, Sequence):
        flag = ""
        for item in node.items:
            yield flag, item
            written = item.value if isinstance(item, Scalar) else ""
            flag = written if re.fullmatch(r"--[\w-]++", written) else ""


def _ids_in(container: Container, key: str, node: Scalar) -> Iterator[tuple[str, Text]]:
    """The ids in a value, each with the name that it is bound to."""
    says_model = _says_model(container, key)
    if is_claude_id(node.value):
        if says_model:
            yield key or container.name, Text(node)
        return
    is_command = not _COMMAND_WORDS.isdisjoint((*words(key), *words(container.name)))
    # Several lines that are not a script are prose, or quote another file.
    has_lines = "\n" in node.value.strip() or "\\n" in node.value
    if not _PROSE_WORDS.isdisjoint(words(key)[-1:]) or (has_lines and not is_command):
        return
    for pattern in (_FALLBACK, _EXPRESSION, _ARGUMENT) if is_command else (_FALLBACK, _EXPRESSION):
        for match in re.finditer(pattern, node.value):
            named = names_a_model(match["name"]) or (says_model and pattern != _ARGUMENT)
            if named and is_claude_id(match["id"]) and not _is_commented_out(match):
                yield match["name"], Text(node, "", *match.span("id"))


def _says_model(container: Container, key: str) -> bool:
    if names_a_model(key):
        return True
    if isinstance(container.node, Sequence):
        return names_fallbacks(container.name)
    if names_a_role(container.name, key):
        return True
    return names_a_model(container.name) and key.lower() in _ID_KEYS


def _is_commented_out(match: re.Match[str]) -> bool:
    """Whether it stands in a comment of a script."""
    before = match.string[max(match.start() - 500, 0) : match.start()].rpartition("\n")[2]
    return re.search(r"(?<!\S)#", before) is not None
