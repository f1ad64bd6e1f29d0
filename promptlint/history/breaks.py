"""The changes to a prompt that break the code which calls it, or which reads its answer."""

from collections.abc import Iterator

from promptlint.history.pairing import SentPrompt
from promptlint.prompt import Prompt
from promptlint.rules.version import Breaks
from promptlint.source.limits import MAX_DEPTH
from promptlint.source.tree import Node, Scalar, entries_of, items_of


def breaks_from(old: SentPrompt, new: SentPrompt) -> Breaks:
    removed: list[str] = []
    # Other runtimes ignore a value that they have no use for.
    if old.prompt.runtime.own_format and new.prompt.runtime.own_format:
        accepted = new.prompt.accepted_names()
        had = old.prompt.variables or old.prompt.variable_names()
        removed = [name for name in had if accepted is not None and name not in accepted]
    was, now = _schema_of(old.prompt), _schema_of(new.prompt)
    fields = list(_SchemaPair(was, now).lost_fields(was, now, "")) if was else []
    return Breaks(new.sent.newly_required(old.sent), removed, fields)


def _schema_of(prompt: Prompt) -> Node | None:
    parameters = prompt.calls[0].parameters if prompt.calls else {}
    for key, route in (("output_config", ["format", "schema"]), ("output_format", ["schema"])):
        if key in parameters:
            value = parameters[key].value
            if schema := value if value.dynamic else value.at(route):
                return schema
    return None


class _SchemaPair:
    """The old and the new output schema, which their `$ref`s start from."""

    def __init__(self, old: Node, new: Node | None) -> None:
        self._old, self._new = old, new
        self._seen: set[Node] = set()

    def lost_fields(self, old: Node, new: Node | None, route: str) -> Iterator[str]:
        """The required fields of a part of the old schema that its new counterpart lacks."""
        was, now = _resolved(old, self._old) or old, _resolved(new, self._new)
        # A field may be in one of several alternatives, or in a value that is not known here.
        is_unknown = now and (now.dynamic or any(map(now.get, ("anyOf", "allOf", "oneOf", "$ref"))))
        if is_unknown or was in self._seen or route.count(".") > MAX_DEPTH:
            return
        self._seen.add(was)
        required = {x.value for x in items_of(was.get("required")) if isinstance(x, Scalar)}
        kept = entries_of(now.get("properties") if now else None)
        for name, (_, inner) in entries_of(was.get("properties")).items():
            if name in kept:
                yield from self.lost_fields(inner, kept[name].value, f"{route}{name}.")
            elif name in required:
                yield route + name
        if items := was.get("items"):
            yield from self.lost_fields(items, now and now.get("items"), route)


def _resolved(schema: Node | None, root: Node | None) -> Node | None:
    reference = (schema.string("$ref") if schema else None) or ""
    target = root.at(reference.split("/")[1:]) if root and reference.startswith("#/") else None
    return target or schema
