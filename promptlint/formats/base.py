"""What a reader is given, and what it must provide."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from promptlint.formats.names import has_own_suffix, is_promptfoo_config, suffix_of
from promptlint.prompt import Prompt
from promptlint.source.file import Source
from promptlint.source.tree import Node
from promptlint.syntax import Document

Parser = Callable[[Source], Document]


class Hints(NamedTuple):
    """What is known of a file besides its content."""

    path: str
    """From the repository's root, with `/`."""
    included: bool = False
    """Whether the config's `include` says that it is a prompt file."""
    format: str | None = None
    template_format: str | None = None
    open_reference: Callable[[str, Parser], Document | None] | None = None
    """Opens a file named relative to this one; gives None if it is missing, broken or outside
    the repository. The caller reports a broken one."""
    find_references: Callable[[str], list[str]] | None = None
    """The names, for `open_reference`, that match a glob relative to this file."""
    exists: Callable[[str], bool | None] = lambda reference: None
    """Whether a file or folder that is named relative to this file is there. It gives None
    where that is not known, as outside the repository."""
    read_text: Callable[[str], str | None] = lambda reference: None
    """The text of a file that is named relative to this one, and is not itself to be checked."""
    scanned: bool = False
    """Whether a scan came upon the file, and nobody named it."""
    excluded_kinds: Collection[str] = ()
    """The kinds of file that the config turns off; see `Reader.kind`."""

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
    prompts: list[Prompt]
    reason: str
    """Why it was taken or skipped, for `--verbose`."""
    notice: str = ""
    """What could not be checked, if the user should hear of it even without `--verbose`."""


class YamlFormat(NamedTuple):
    """One of the formats that a YAML document can be in."""

    name: str
    recognise: Callable[[Node, Hints], str | None]
    """Says why a YAML document is in this format, or gives None."""
    read: Callable[[Node, Hints], list[Prompt]]
