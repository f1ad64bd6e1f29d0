"""Finds a model's parameters: in its own mapping, or one mapping away."""

from collections import Counter
from collections.abc import Collection, Iterator

from promptlint.formats import calls
from promptlint.formats.generic.candidates import Container
from promptlint.formats.names import words
from promptlint.source.tree import Entry, Mapping, Node, Scalar, entries_of

_SETTINGS = frozenset(
    {"parameters", "params", "hyperparameters", "kwargs", "args", "settings", "options"}
    | {"config", "configuration", "sampling", "generation", "inference", "model", "llm", "provider"}
)
# With any other word, as in `judge_params`, the settings may be those of something else.
_NEUTRAL = _SETTINGS | {"default", "extra", "request", "api", "completion", "chat"}
_HIGHEST_TEMPERATURE = 2


class NearbyParameters:
    def __init__(self, with_models: Collection[Container]) -> None:
        """`with_models` are all the mappings that name a model."""
        self._with_models = {container.node for container in with_models}
        self._models_under = Counter(outer for c in with_models for outer in c.ancestors())

    def of(self, container: Container) -> dict[str, Entry]:
        """The parameters for the model that a mapping names. The nearest value of each counts."""
        nearby = list(self._settings_in(container.node))
        parent = container.parent
        if parent and self._models_under[parent] == 1 and _holds_settings(container.name):
            nearby += [*self._settings_in(parent.node), _outer_parameters(parent.node)]
        parameters = calls.parameters(container.node)
        for found in nearby:
            parameters = {n: e for n, e in found.items() if _is_for_a_model(n, e)} | parameters
        if not parameters.keys() & {"temperature", "top_p"}:
            parameters.pop("top_k", None)  # A lone `top_k` may count search results.
        return parameters

    def _settings_in(self, node: Node) -> Iterator[dict[str, Entry]]:
        for name, (_, value) in entries_of(node).items():
            is_free = isinstance(value, Mapping) and value not in self._with_models
            if is_free and _holds_settings(name):
                yield calls.parameters(value)


def _holds_settings(name: str) -> bool:
    parts = words(name)
    return "." not in name and _NEUTRAL.issuperset(parts) and not _SETTINGS.isdisjoint(parts)


def _outer_parameters(node: Node) -> dict[str, Entry]:
    """Above a model, a lone `max_tokens` is as likely to limit a chunk or a whole run."""
    parameters = calls.parameters(node)
    return {} if parameters.keys() == {"max_tokens"} else parameters


def _is_for_a_model(name: str, entry: Entry) -> bool:
    """`parameters` may also hold a template's values, such as the temperature of the sea."""
    value = entry.value
    if name != "temperature" or not isinstance(value, Scalar):
        return True
    is_number = value.value.replace(".", "", 1).isdecimal()
    return not is_number or float(value.value) <= _HIGHEST_TEMPERATURE
