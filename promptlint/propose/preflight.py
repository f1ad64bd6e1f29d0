"""What must hold before any of a file's text leaves the machine."""

from collections.abc import Callable

from promptlint.lint.linter import Linted
from promptlint.propose.errors import RefusedError
from promptlint.propose.target import Target
from promptlint.redact import find_credentials
from promptlint.rules import RULES

# With one of these as an error, the text that would be sent is not the one that the author meant.
_BLOCKING_FAMILIES = ("yaml", "shape", "prompt-tools")
_BLOCKING_RULES = ("template-syntax", "mangled-placeholder")

KeyDetector = Callable[[str], bool]
"""Says whether a text holds the credential that this run itself uses."""


def check_file(linted: Linted, holds_key: KeyDetector) -> None:
    """Looks at the text itself: no config or ignore comment may let a secret out."""
    loaded = linted.loaded
    for failure in loaded.failures:
        raise RefusedError(f"line {failure.span.line}: {failure.message}. {failure.help}")
    if loaded.file.escapes():
        raise RefusedError("it is a link that leaves the repository.")
    source = loaded.documents[0].source
    for found in find_credentials(source.text):
        line, _ = source.position(found.start)
        raise RefusedError(f"line {line} holds {found.issuer}. Remove it, and revoke it.")
    if holds_key(source.text):
        raise RefusedError("it holds the API key. Remove it, and revoke it.")


def check_prompt(target: Target, holds_key: KeyDetector) -> None:
    draft, prompt = target.draft, target.prompt
    # Escapes, folded lines and referenced files can make a text differ from its source.
    check_texts("it", [*draft.facts, *(part.text for part in draft.parts)], holds_key)
    nodes = [prompt.node, *(text.node for text in prompt.texts)]
    for found in target.file.linted.findings:
        blocks = found.rule in _BLOCKING_RULES or RULES[found.rule].family in _BLOCKING_FAMILIES
        source, start, _ = found.span
        inside = any(node.source is source and node.start <= start <= node.end for node in nodes)
        if blocks and inside and found.severity == "error":
            raise RefusedError(f"line {found.line}: {found.rule}: {found.message}. {found.help}")
    for text in prompt.texts:
        for fault in text.scan.faults:
            line = text.span(fault.start).line
            raise RefusedError(f"line {line}: {fault.message.rstrip('.')}. {fault.help}")


def check_texts(what: str, texts: list[str], holds_key: KeyDetector) -> None:
    for text in texts:
        for found in find_credentials(text):
            raise RefusedError(f"{what} holds {found.issuer}. Remove it, and revoke it.")
        if holds_key(text):
            raise RefusedError(f"{what} holds the API key. Remove it.")
        try:
            text.encode()
        except UnicodeEncodeError:
            raise RefusedError(f"{what} is not valid Unicode text.") from None
