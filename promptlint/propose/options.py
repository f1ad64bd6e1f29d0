"""What the user asked a run of proposals to do: its flags, and the values that `--vars` names."""

from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.prompt_file import place
from promptlint.redact import mask
from promptlint.source.file import SourceError
from promptlint.source.read import read_source
from promptlint.source.tree import Mapping, Node, entries_of, items_of
from promptlint.syntax.yaml import parse_yaml


class ProposalOptions(NamedTuple):
    templatize: bool
    improve: bool
    feedback: str | None
    unsafe: bool
    moves: bool
    """Whether the patch also moves the prompts to the model that `--model` names."""
    variables: dict[str, str]
    """The texts that `--var` names. With any, no others are looked for."""
    samples: list[dict[str, Node]]
    """The sets of values that `--try` runs each prompt on. Empty without that flag."""

    @property
    def flags(self) -> str:
        """The flags that say what kind of run this is."""
        given = {"--templatize": self.templatize, "--improve": self.improve}
        return " ".join(flag for flag, is_given in given.items() if is_given)


def read_values(path: str) -> dict[str, Node]:
    """One mapping of names to values."""
    roots = _parse(path)
    if len(roots) != 1 or not isinstance(roots[0], Mapping):
        raise PromptlintError(f"{path} must be one mapping of names to values, like `tone: calm`.")
    return _values(roots[0])


def read_samples(path: str) -> list[dict[str, Node]]:
    """One mapping of names to values, or a list of them."""
    nodes = [node for root in _parse(path) for node in items_of(root) or [root]]
    if not nodes or not all(isinstance(node, Mapping) for node in nodes):
        raise PromptlintError(
            f"{path} must be a mapping of names to values, like `tone: calm`, or a list of them."
        )
    return [_values(node) for node in nodes]


def _values(node: Node) -> dict[str, Node]:
    return {name: entry.value for name, entry in entries_of(node).items()}


def _parse(path: str) -> list[Node]:
    try:
        document = parse_yaml(read_source(path))
    except SourceError as error:
        if error.kind == "unreadable":
            raise PromptlintError(f"{path}: {error.message}. Check `--vars`.") from None
        raise PromptlintError(mask(f"{place(error.span)}: {error.message}. {error.help}")) from None
    for mapping in document.complex_keys:
        raise PromptlintError(
            f"{place(mapping.span)}: Put quotes around text that starts with `{{`."
        )
    return document.roots
