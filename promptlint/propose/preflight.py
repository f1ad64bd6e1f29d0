"""What must hold before any of a file's text leaves the machine."""

from promptlint.lint.linter import Linted
from promptlint.propose.apply.declare import why_no_defaults
from promptlint.propose.backends import Backend
from promptlint.propose.errors import RefusedError, SkippedError
from promptlint.propose.options import ProposalOptions
from promptlint.propose.target import Target
from promptlint.propose.template_syntax import shows_whole_input
from promptlint.redact import find_credentials
from promptlint.rules import all_rules
from promptlint.system import shell_word

# With one of these as an error, the text that would be sent is not the one that the author meant.
_BLOCKING_FAMILIES = ("yaml", "shape", "prompt-tools")
_BLOCKING_RULES = ("template-syntax", "mangled-placeholder")


def check_file(linted: Linted, backend: Backend | None) -> None:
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
    if holds_key(source.text, backend):
        raise RefusedError("it holds the API key. Remove it, and revoke it.")


def check_prompt(target: Target, options: ProposalOptions, backend: Backend | None) -> None:
    """Raises `RefusedError`, or `SkippedError` if a request would be paid for in vain."""
    draft, prompt, findings = target.draft, target.prompt, target.file.findings
    # Escapes, folded lines and referenced files can make a text differ from its source.
    check_texts("it", [*draft.facts, *(part.text for part in draft.parts)], backend)
    nodes = [prompt.node, *(text.node for text in prompt.texts)]
    for found in (*findings.get(target.index, ()), *findings.get(None, ())):
        blocks = (
            found.rule in _BLOCKING_RULES or all_rules()[found.rule].family in _BLOCKING_FAMILIES
        )
        source, start, _ = found.span
        inside = any(node.source is source and node.start <= start <= node.end for node in nodes)
        if blocks and inside and found.severity == "error":
            raise RefusedError(f"line {found.line}: {found.rule}: {found.message}. {found.help}")
    for text in prompt.texts:
        for fault in text.scan.faults:
            line = text.span(fault.start).line
            raise RefusedError(f"line {line}: {fault.message.rstrip('.')}. {fault.help}")
    if backend:
        if not any(part.has_prose for part in draft.parts):
            raise SkippedError("its own text is only placeholders, so there is nothing to send.")
        if not options.improve and (problem := why_no_variables(target, options)):
            raise SkippedError(problem)
        backend.check(draft, rewriting=options.improve)


def why_no_variables(target: Target, options: ProposalOptions) -> str | None:
    """Why this prompt is not to be given variables; None if it may be."""
    if target.prompt.runtime.program:
        return why_not_in_code(target.file.linted.loaded.file.path)
    if all(part.language == "none" for part in target.draft.parts):
        return "its text is not a template, so a placeholder would not be filled in."
    if any(shows_whole_input(text.language, text.value) for text in target.prompt.texts):
        return "its template prints all of its input, which a new variable would change."
    reason = None if options.unsafe else why_no_defaults(target.prompt)
    return reason and f"{reason}. `--unsafe` proposes variables that its callers must pass."


def why_not_in_code(path: str) -> str:
    return (
        f"a string in code has no place for variables. `promptlint extract {shell_word(path)}` "
        "moves it to a prompt file."
    )


def check_texts(what: str, texts: list[str], backend: Backend | None) -> None:
    for text in texts:
        for found in find_credentials(text):
            raise RefusedError(f"{what} holds {found.issuer}. Remove it, and revoke it.")
        if holds_key(text, backend):
            raise RefusedError(f"{what} holds the API key. Remove it.")
        try:
            text.encode()
        except UnicodeEncodeError:
            raise RefusedError(f"{what} is not valid Unicode text.") from None


def holds_key(text: str, backend: Backend | None) -> bool:
    """Whether a text holds the credential that this run itself uses."""
    return backend is not None and backend.client.connection.reveals(text)
