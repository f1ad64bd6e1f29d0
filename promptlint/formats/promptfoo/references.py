"""The files that a promptfoo config names, and that are not there."""

import re
from collections.abc import Iterator

from promptlint.formats.base import Hints
from promptlint.prompt import MissingFile
from promptlint.source.tree import Node, Scalar, items_of

# A function's name or a spreadsheet's tab may follow the path. A glob or a template is left alone.
_REFERENCE = r"file://(?P<path>[^*?\[{$:#\n]++)(?:[:#][\w.: -]++)?"
_BARE_PATH = r"(?P<path>[\w./-]+\.(?:txt|md|j2|jsonl?|ya?ml|csv))"


def missing_files(root: Node, hints: Hints) -> Iterator[MissingFile]:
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
