"""What a reader is given, and what it must provide."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from promptlint.formats.names import has_own_suffix, is_promptfoo_config, suffix_of
from promptlint.source.file import Source, SourceError, Span
from promptlint.source.files import ABSENT, Files
from promptlint.source.tree import Mapping, Node, Scalar, items_of
from promptlint.syntax import Document

if TYPE_CHECKING:
    from promptlint.formats.compiled import CompiledCall, CompiledModule
    from promptlint.prompt import Prompt, RenderCall, ToolSchema
    from promptlint.prompt.fills import Fill, MissingTemplate

Parser = Callable[[Source], Document]
WARNING = "warning: "
"""Begins a notice of a check that could not be made, which even `--quiet` shows."""
INCLUDE_TAG = "!include"
DATA_SUFFIXES = (".yaml", ".yml", ".json")
"""The files that the YAML parser reads."""
MARKDOWN_SUFFIXES = (".md", ".mdc", ".mdx", ".markdown")


def included_merges(node: Node) -> list[Node]:
    """Each `!include` that a mapping merges in with `<<`."""
    return [
        merged
        for key, value in (node.pairs if isinstance(node, Mapping) else ())
        if isinstance(key, Scalar) and key.value == "<<" and not key.style
        for merged in items_of(value) or [value]
        if merged.tag == INCLUDE_TAG
    ]


class References:
    """How a reader reaches other files. Each is named from the folder of the file being read.

    This one knows of no other file. The workspace gives readers one that does.
    """

    def open(self, reference: str, parser: Parser) -> Document | None:
        """A file that is checked along with this one; None if it cannot be had."""
        return None

    def include(self, reference: str, parser: Parser, site: Span) -> Document | str | None:
        """Like `open`, for a file that the prompt includes at `site`.

        A string says why it is not read, such as `ABSENT`. None means that it is broken, which has
        been reported.
        """
        return ABSENT

    def attach(self, document: Document) -> None:
        """Check another file along with this one, because a part of a prompt stands in it."""

    def find(self, pattern: str) -> list[str]:
        """The names that match a glob."""
        return []

    def exists(self, reference: str) -> bool | None:
        """None where that is not known, as outside the repository."""
        return None

    def read_text(self, reference: str) -> str | None:
        """The text of a file that is not itself to be checked."""
        return None

    def prompts_at(self, path: str) -> "list[Prompt] | None":
        """The prompts of a file that is not itself to be checked; None if it does not parse.

        Unlike a reference, `path` starts from the working folder.
        """
        return []

    def report(self, failure: SourceError) -> None:
        """Record a fault that keeps a part of the prompt from being read."""


class Hints(NamedTuple):
    """What is known of a file besides its content."""

    path: str
    """From the repository's root, with `/`."""
    included: bool = False
    """Whether the config's `include` says that it is a prompt file."""
    format: str | None = None
    template_format: str | None = None
    references: References = References()
    scanned: bool = False
    """Whether a scan came upon the file, and nobody named it."""
    excluded_kinds: Collection[str] = ()
    """The kinds of file that the config turns off; see `Reader.kind`."""
    files: Files = Files()
    """The way to every other file."""
    follows_callers: bool = False
    """Whether to search for the ids that a function's callers pass. Only a move needs them."""

    @property
    def claim(self) -> str | None:
        """Why the file is a prompt file whatever it holds."""
        if self.included:
            return "`include` matches it"
        if has_own_suffix(self.path) or suffix_of(self.path) in (".prompt", ".prompty"):
            return "it is named as a prompt"
        return "it is named as a promptfoo config" if is_promptfoo_config(self.path) else None


class Reading(NamedTuple):
    """What a file turned out to hold."""

    document: Document | None
    """None if the file was set aside without parsing it."""
    prompts: "list[Prompt]"
    reason: str
    """Why it was taken or skipped, for `--verbose`."""
    notice: str = ""
    """What could not be checked, if the user should hear of it even without `--verbose`."""
    render_calls: "Sequence[RenderCall | Fill | MissingTemplate | CompiledCall]" = ()
    module: "CompiledModule | None" = None
    tool_schemas: "Sequence[ToolSchema]" = ()


class YamlFormat(NamedTuple):
    """One of the formats that a YAML document can be in."""

    name: str
    recognise: Callable[[Node, Hints], str | None]
    """Says why a YAML document is in this format, or gives None."""
    read: "Callable[[Node, Hints], list[Prompt]]"
