"""Decides whether a fix may edit a shared value: a YAML anchor, or a constant of a program."""

from collections.abc import Collection

from promptlint.rules import Request
from promptlint.source.edits import Fix
from promptlint.source.tree import Node
from promptlint.syntax import Document


class Sharing:
    """How a file's prompts share their settings."""

    def __init__(self, documents: list[Document], requests: list[Request]) -> None:
        self._aliases = [node for document in documents for node in document.aliases()]
        self._anchored = {(alias.start, alias.end): alias for alias in self._aliases}.values()
        self._requests = requests

    def other_files(self, fix: Fix, needed_by: Collection[int]) -> frozenset[str] | None:
        """The other programs that use the values which a fix edits, and must need it too.

        None if anything in this file uses them besides the requests with these indexes.
        """
        others = [request for index, request in enumerate(self._requests) if index not in needed_by]
        calls = {self._requests[index].prompt.node.sent_at for index in needed_by}
        paths: set[str] = set()
        for node in fix.shared_nodes():
            if node.sent_at:
                uses = node.uses()
                paths.update(use.source.path for use in uses or () if use not in calls)
                is_used_here = node.sent_at.source.path in paths
                if uses is None or is_used_here or any(_uses(r, node) for r in others):
                    return None
                continue
            aliases = [alias for alias in self._aliases if _contains(alias, node)]
            # An alias inside another anchor stands for more uses than one.
            nested = any(_contains_site(outer, a) for a in aliases for outer in self._anchored)
            if nested or len(aliases) > len(needed_by) or any(_uses(r, node) for r in others):
                return None
        return frozenset(paths)


def _contains(outer: Node, inner: Node) -> bool:
    return outer.source is inner.source and outer.start <= inner.start <= inner.end <= outer.end


def _contains_site(outer: Node, alias: Node) -> bool:
    return outer.source is alias.source and outer.start <= alias.site.start < outer.end


def _uses(request: Request, node: Node) -> bool:
    call = request.call
    parts = [part for entry in call.parameters.values() for part in entry]
    parts += [message.node for message in request.prompt.conversation]
    return any(_contains(part, node) for part in parts + ([call.model.node] if call.model else []))
