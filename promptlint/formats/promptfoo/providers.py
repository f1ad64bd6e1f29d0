"""The models that a promptfoo config runs its prompts on, and those that grade the answers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats import calls
from promptlint.formats.base import Hints
from promptlint.formats.promptfoo.prompts import parse_data
from promptlint.prompt import Call
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, items_of

_CODE = r"(?:file|exec|python|golang|ruby|package|https?|wss?):|.*\.(?:py|[cm]?[jt]s)$"


class Provider(NamedTuple):
    call: Call
    labels: list[str] | None
    """The prompts that it is limited to."""

    def runs(self, label: str | None) -> bool:
        if self.labels is None:
            return True
        return label is not None and any(label.startswith(each.rstrip("*")) for each in self.labels)


def read_providers(node: Node | None, hints: Hints, follow: bool = True) -> list[Provider]:
    providers = []
    for item in items_of(node) or ([node] if node else []):
        name = item.value if isinstance(item, Scalar) else ""
        if follow and re.fullmatch(r"file://.*\.(?:ya?ml|json)", name):
            document = hints.references.open(name.removeprefix("file://"), parse_data)
            for root in document.roots[:1] if document else ():
                providers += read_providers(root, hints, follow=False)
        elif provider := _read_provider(item):
            providers.append(provider)
    return providers


def _read_provider(item: Node) -> Provider | None:
    named, options = item.get("id") or item, item
    if isinstance(named, Mapping) and len(named.entries) == 1:
        named, options = next(iter(named.entries.values()))  # `- anthropic:...: {config: ...}`
    model = calls.model_text(named)
    if model is None or " " in model.value or "\n" in model.value:
        return None
    config, provider = options.get("config"), ""
    is_anthropic = model.value.startswith("anthropic:")
    # `anthropic:claude-agent-sdk` is a provider's name, and a script's path is no model.
    if re.match(_CODE, model.value) or not re.search(r"\d", model.value):
        inner = calls.model_text(config.get("model") if config else None)
        direct = inner is not None and is_anthropic
        model, provider = inner or model, "" if direct else calls.RUN_TIME
    elif config and (config.get("apiBaseUrl") or config.get("apiHost")):
        provider = calls.RUN_TIME
    only = options.get("prompts")
    labels = [label.value for label in items_of(only) if isinstance(label, Scalar)]
    parameters = calls.parameters(config)
    if is_anthropic:  # This provider reads only the API's own names: `stop_sequences`, not `stop`.
        parameters = {name: entry for name, entry in parameters.items() if entry.key.value == name}
    return Provider(Call(model, parameters, provider), labels if only else None)


def graders(root: Node, hints: Hints) -> Iterator[Call]:
    """The `provider` of each test, assertion and red team."""
    for key in ("defaultTest", "tests", "scenarios", "redteam", "assertionTemplates"):
        for node in _provider_values(root.get(key)):
            for each in (node, *filter(None, map(node.get, ("text", "classification")))):
                yield from (provider.call for provider in read_providers(each, hints))


def _provider_values(node: Node | None) -> Iterator[Node]:
    if node is None or node.alias:
        return
    for item in items_of(node):
        yield from _provider_values(item)
    for name, (_, value) in entries_of(node).items():
        if name == "provider":
            yield value
        elif name not in ("vars", "metadata", "value"):
            yield from _provider_values(value)
