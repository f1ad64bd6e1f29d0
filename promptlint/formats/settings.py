"""Reads the model ids in `.env`, Docker, TOML and JSON files, and in YAML that holds no prompt."""

import re
from collections.abc import Iterator

from promptlint.catalog.hosts import host_of_url
from promptlint.catalog.vendors import action_defaults, mentions_id, vendor_called
from promptlint.formats.base import Hints, Reading
from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.lookalikes import DESCRIBING_KINDS, kind_of
from promptlint.formats.ids import (
    RUNTIME,
    id_in_url,
    ids_in,
    is_id,
    is_meant_as_id,
    is_test_or_record,
    named_model,
)
from promptlint.formats.ids.classifier import (
    MIN_MODELS_IN_A_TABLE,
    Holder,
    is_for_reference,
    keeps_records,
    names_a_list,
    names_a_model,
    names_a_role,
    names_models,
)
from promptlint.formats.ids.hosts import Providers, host_in
from promptlint.formats.names import suffix_of, words
from promptlint.formats.registry import is_dockerfile
from promptlint.prompt import Call, Prompt, Text
from promptlint.source.file import Source
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, entries_of, items_of
from promptlint.syntax import Document

_NAMES_A_MODEL = "it names a model"
_NAMES_NONE = "no setting in it names a model"
_ID = r"(?P<id>[\w~][\w.:/@~,-]{0,500}+(?:\[1m\])?)"
_NAME = r"(?P<name>[\w.-]{1,100}+)"
_QUOTE = r"""(?:\\?["'])?"""
# `${MODEL:-id}` in a shell or Compose, `${model:id}` in Spring, and `${oc.env:MODEL,id}` in Hydra.
_FALLBACK = rf"\$\{{(?:(?:oc\.)?env:)?{_NAME}(?::?[-=]|:|, *+){_QUOTE}{_ID}{_QUOTE}\}}"
# `${{ vars.MODEL || 'id' }}` in a workflow.
_EXPRESSION = rf"(?<![\w.-]){_NAME} *+\|\| *+'{_ID}' *+\}}\}}"
# `MODEL=id`, `--model id` and `--model=id`, in a command or a list of variables.
_ARGUMENT = rf"""(?<![^\s"'])(?=-|[\w.-]{{1,100}}+=){_NAME}[= ] *+{_QUOTE}{_ID}(?![^\s"'\\;])"""
# An action's input may hold variables, flags or settings of its own.
_CHOOSES_A_MODEL = r"""_MODEL *+[:=]|--model\b|"model" *+:|_BASE_URL *+[:=]"""
_COMMAND_WORDS = frozenset(
    {"run", "script", "scripts", "command", "commands", "cmd", "cmds", "entrypoint", "tasks"}
    | {"args", "arguments", "flags", "options", "env", "environment"}
)
_PROSE_WORDS = frozenset({"description", "prompt", "body", "text", "content", "comment", "note"})
# Under `model`, these keys hold its id.
_ID_KEYS = frozenset({"name", "id", "default", "value", "primary", "main", "fallback", "version"})


def read_file(source: Source, hints: Hints) -> Reading:
    if is_test_or_record(hints.path):
        return Reading(None, [], "it belongs to a test or to recorded results")
    if not mentions_id(source.text):
        return Reading(None, [], _NAMES_NONE)
    return with_model_ids(Reading(parse(source, hints.path), [], _NAMES_NONE), hints)


def parse(source: Source, path: str) -> Document:
    from promptlint.syntax.settings import env, tables

    if suffix_of(path) in (".toml", ".json", ".jsonc", ".json5"):
        return (tables.TOML if suffix_of(path) == ".toml" else tables.JSON).parse(source)
    return (env.DOCKERFILE if is_dockerfile(path) else env.ENV).parse(source)


def with_model_ids(reading: Reading, hints: Hints) -> Reading:
    """Add the ids that none of the file's prompts runs on."""
    if reading.document is None or is_test_or_record(hints.path):
        return reading
    models = (call.model for prompt in reading.prompts for call in prompt.calls)
    texts = (text for prompt in reading.prompts for text in prompt.texts)
    taken = {text.node.start for text in (*models, *texts) if text}
    found = [
        prompt
        for root in reading.document.roots
        for prompt in _model_ids(root, hints.path)
        if prompt.node.start not in taken
    ]
    if not found:
        return reading
    # A file that `include` claims has a prompt with no text and no call, which stands for it.
    prompts = [p for p in reading.prompts if p.calls or p.texts or p.runtime.known]
    reason = reading.reason if prompts else _NAMES_A_MODEL
    return reading._replace(prompts=prompts + found, reason=reason)


def _model_ids(root: Node, path: str) -> Iterator[Prompt]:
    # promptlint's own config sends nothing. Its `model` is judged at the prompts that get it.
    if kind_of(root, path) not in DESCRIBING_KINDS and not path.endswith(".promptlint.toml"):
        found = _search(Container(root), Providers())
        own_names = _gateway_names(root)
        yield from (prompt for prompt in found if not _refers_to_route(prompt, own_names))


def _gateway_names(root: Node) -> set[str | None]:
    """The names that a LiteLLM gateway gives its routes."""
    rows = items_of(root.get("model_list"))
    return {row.string("model_name") for row in rows if row.get("litellm_params")}


def _refers_to_route(prompt: Prompt, names: set[str | None]) -> bool:
    """Outside `model_list`, as in a list of fallbacks, a route's name means the route."""
    model = prompt.calls[0].model
    return model is not None and model.value in names and not prompt.route.startswith("model_list")


def _search(container: Container, providers: Providers) -> Iterator[Prompt]:
    if container.name == "promptlint" or keeps_records(_holder(container), "settings"):
        return
    yield from _action_default(container)
    for index, (key, value) in enumerate(_named_values(container)):
        if value.alias or value.dynamic or is_for_reference(key) or is_id(key):
            continue
        if not isinstance(value, Scalar):
            yield from _search(Container(value, container, key or str(index)), providers)
        elif mentions_id(value.value) and is_meant_as_id(value.value, value.source.text):
            for name, text in _ids_in(container, key, value):
                route = ".".join(filter(None, (container.route, key or name)))
                is_url = value.value.startswith("https://")
                host = host_of_url(value.value) if is_url else ""
                prompt = named_model(text, name, host or providers.of(container, text.value, name))
                prompt.route = route
                yield prompt


def _action_default(step: Container) -> Iterator[Prompt]:
    """The model of a workflow's step that leaves the choice to an old release of an action."""
    uses = step.node.get("uses")
    if not isinstance(uses, Scalar) or uses.value not in action_defaults():
        return
    given = (
        entries_of(outer.node.get(key)) for outer in step.ancestors() for key in ("with", "env")
    )
    for entries in given:
        for key, (_, value) in entries.items():
            is_elsewhere = host_in(key) and value.data() not in (False, "false")
            is_chosen = names_a_model(key) and "fallback" not in key
            if is_elsewhere or is_chosen or re.search(_CHOOSES_A_MODEL, f"{key}: {value.data()}"):
                return
    prompt = Prompt(RUNTIME, uses, step.route)
    doubt = "the action's tag may be moved to a release with another default"
    default = action_defaults()[uses.value]
    prompt.calls = [Call(None, {}, has_turns=False, default_model=default, doubt=doubt)]
    yield prompt


def _holder(container: Container) -> Holder:
    node = container.node
    rows = items_of(node) or [value for _, value in entries_of(node).values()]
    # A gateway's routes are all in use, however many there are, and so is each vendor's default.
    is_by_vendor = sum(map(_is_provider, entries_of(node))) > 1
    rows = [row for row in rows if not (is_by_vendor or row.get("litellm_params"))]
    models = set(map(_model_of, rows)) - {None} if len(rows) >= MIN_MODELS_IN_A_TABLE else ()
    keys = list(entries_of(node))
    return Holder("mapping" if keys else "list", container.name, keys, len(models))


def _is_provider(key: str) -> bool:
    return bool(vendor_called(key) or host_in(key))


def _model_of(row: Node) -> str | None:
    for key, (_, value) in entries_of(row).items():
        if isinstance(value, Scalar) and names_a_model(key):
            return value.value
    return None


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
    if text := id_in_url(Text(node)):
        yield key, text
        return
    if ids := ids_in(Text(node)):
        if says_model:
            yield from ((key or container.name, text) for text in ids)
        return
    is_command = not _COMMAND_WORDS.isdisjoint((*words(key), *words(container.name)))
    # Several lines that are not a script are prose, or quote another file.
    has_lines = "\n" in node.value.strip() or "\\n" in node.value
    if not _PROSE_WORDS.isdisjoint(words(key)[-1:]) or (has_lines and not is_command):
        return
    for pattern in (_FALLBACK, _EXPRESSION, _ARGUMENT) if is_command else (_FALLBACK, _EXPRESSION):
        for match in re.finditer(pattern, node.value):
            named = names_models(match["name"]) or (says_model and pattern != _ARGUMENT)
            if named and not _is_commented_out(match):
                # `AZURE_MODEL: ${MODEL:-id}` is for Azure by its key.
                name = key if host_in(key) else match["name"]
                yield from ((name, text) for text in ids_in(Text(node, "", *match.span("id"))))


def _says_model(container: Container, key: str) -> bool:
    if names_models(key):
        return True
    if isinstance(container.node, Sequence):
        return names_a_list(container.name, len(container.node.items))
    # `models: {openai: {fast: id}}` has the vendor between the table and the role.
    table = container.parent if container.parent and vendor_called(container.name) else container
    if names_a_role(table.name, key) or (_is_provider(key) and names_models(container.name)):
        return True
    is_section = names_a_model(container.name) or vendor_called(container.name) is not None
    return is_section and key.lower() in _ID_KEYS


def _is_commented_out(match: re.Match[str]) -> bool:
    """Whether a match is in a comment of a script."""
    before = match.string[max(match.start() - 500, 0) : match.start()].rpartition("\n")[2]
    return re.search(r"(?<!\S)#", before) is not None
