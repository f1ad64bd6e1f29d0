"""Whether a fix may be made at an anchor, from where it reaches every alias."""

from collections.abc import Collection

from promptlint.rules import Request
from promptlint.source.edits import Fix, Splice
from promptlint.source.tree import Node
from promptlint.syntax import Document


def shared_nodes(fix: Fix) -> list[Node]:
    return [edit.node for edit in fix.edits if not isinstance(edit, Splice) and edit.node.shared]


class Sharing:
    """How a file's prompts share their settings."""

    def __init__(self, documents: list[Document], requests: list[Request]) -> None:
        self._aliases = [node for document in documents for node in document.walk() if node.alias]
        self._anchored = {(alias.start, alias.end): alias for alias in self._aliases}.values()
        self._requests = requests

    def suits_all(self, fix: Fix, asking: Collection[int]) -> bool:
        """Whether every use of what a fix edits is a request that asks for it, by its index."""
        others = [request for index, request in enumerate(self._requests) if index not in asking]
        for node in shared_nodes(fix):
            aliases = [alias for alias in self._aliases if _holds(alias, node)]
            # An alias inside another anchor stands for more uses than one.
            nested = any(_holds_site(outer, a) for a in aliases for outer in self._anchored)
            if nested or len(aliases) > len(asking) or any(_uses(r, node) for r in others):
                return False
        return True


def _holds(outer: Node, inner: Node) -> bool:
    return outer.source is inner.source and outer.start <= inner.start <= inner.end <= outer.end


def _holds_site(outer: Node, alias: Node) -> bool:
    return outer.source is alias.source and outer.start <= alias.site.start < outer.end


def _uses(request: Request, node: Node) -> bool:
    call = request.call
    parts = [part for entry in call.parameters.values() for part in entry]
    parts += [message.node for message in request.prompt.conversation]
    return any(_holds(part, node) for part in parts + ([call.model.node] if call.model else []))
