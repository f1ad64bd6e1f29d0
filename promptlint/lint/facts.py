"""What the rules across files need to know about one file: small, picklable, and with no tree."""

from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from promptlint.prompt import Prompt
from promptlint.prompt.version import Version
from promptlint.source.file import Source, Span
from promptlint.workspace.loading import Loaded

if TYPE_CHECKING:
    from promptlint.lint.suppressions import Suppressions

# In a team's own layout, these tell apart the variants of one prompt.
_VARIANT_KEYS = ("locale", "language", "lang", "variant", "environment", "model", "provider")


class Location(NamedTuple):
    """A span without its file's text."""

    path: str
    start: int
    end: int
    line: int
    ignored: tuple[str, ...]
    """The rules and families that ignore comments turn off here."""

    @classmethod
    def of(cls, span: Span, suppressions: Mapping[Source, "Suppressions"]) -> "Location":
        source, start, end = span
        ignored = suppressions[source].names_at(start) if source in suppressions else ()
        return cls(source.path, start, end, span.line, ignored)


class PromptName(NamedTuple):
    """The name and version that a prompt gives itself."""

    name: str
    version: str
    key: Hashable
    """Equal for two prompts that are duplicates."""
    location: Location


class Facts(NamedTuple):
    names: tuple[PromptName, ...] = ()


def facts_of(loaded: Loaded, suppressions: Mapping[Source, "Suppressions"]) -> Facts:
    names = []
    for prompt in loaded.prompts:
        if prompt.name and prompt.version:
            written = prompt.version.value
            key = prompt.name, _comparable(written), prompt.format, _scope(prompt, loaded.file.root)
            node = prompt.node.get("name") or prompt.node.get("id") or prompt.version
            location = Location.of(node.site, suppressions)
            names.append(PromptName(prompt.name, written, key, location))
        elif prompt.name and prompt.name_scope:
            location = Location.of((prompt.node.get("name") or prompt.node).site, suppressions)
            key_in_scope = prompt.name, loaded.file.root, prompt.name_scope
            names.append(PromptName(prompt.name, "", key_in_scope, location))
    return Facts(tuple(names))


@lru_cache(maxsize=256)  # A repository has far fewer versions than prompts.
def _comparable(written: str) -> Hashable:
    """Equal for two ways to write one version, such as `1.2` and `v1.2.0`."""
    version = Version.parse(written)
    return (version.rank, version.label) if version else written


def _scope(prompt: Prompt, root: str) -> Hashable:
    """The repository, folder or list in which a prompt's name should be unique."""
    folder, _, file_name = prompt.node.source.path.rpartition("/")
    if prompt.runtime.known:
        # `en/greet.prompt.yaml` and `fr/greet.prompt.yaml` are told apart by their paths.
        return (root, folder) if file_name.partition(".")[0] == prompt.name else root
    variant = tuple(map(prompt.node.string, _VARIANT_KEYS))
    table = prompt.route.rstrip("0123456789[].#")
    return (folder, file_name, table, variant) if table else (folder, variant)
