"""Templates that do not compile, and placeholders whose braces have come apart."""

import re
from collections.abc import Iterator

from promptlint import templates
from promptlint.prompt import Prompt, Text
from promptlint.prompt.fills import Fill
from promptlint.rules.base import Context, Problem, rule
from promptlint.rules.template.fills import syntax_faults
from promptlint.rules.template.variables import is_mangled, lookalikes_of
from promptlint.source.edits import Fix
from promptlint.spelling import quote
from promptlint.syntax.yaml.lines import Line
from promptlint.syntax.yaml.quoting import fell_out_of_block
from promptlint.templates.prose import Prose

# Their engines raise an error for a template that does not compile.
_STRICT_LANGUAGES = ("jinja", "nunjucks", "liquid", "handlebars", "dotprompt", "format")


@rule("template/template-syntax", "error", Prompt, Fill, fix="safe or unsafe")
def template_syntax(prompt: Prompt | Fill, context: Context) -> Iterator[Problem]:
    """The template does not compile.

    Its engine raises an error, or a half-written placeholder reaches the model as it is. In a
    `format` template that includes the braces of a JSON example, which have to be doubled.
    Filters, helpers and tags that an application may have added are not faults.

    Bad:

        messages:
          - role: user
            content: Translate {{text} into German.

    Good:

        messages:
          - role: user
            content: Translate {{text}} into German.
    """
    if isinstance(prompt, Fill):
        yield from syntax_faults(prompt)
        return
    runtime = prompt.runtime
    is_guess = not runtime.known and prompt.variables is None
    for text in prompt.texts:
        if not text.certain or text.unquoted or not text.scan.faults:
            continue
        prose = Prose(text.value)
        # Where the text is sent in spite of its fault, a repair changes the request.
        fails = runtime.own_format or (runtime.known and text.language in _STRICT_LANGUAGES)
        for fault in text.scan.faults:
            if fault.limit:  # `input-limit` reports it.
                continue
            if runtime.program and re.match(r"\{\d*+[}:!.\[]", text.value[fault.start : fault.end]):
                continue  # A program may pass `format` some values by position.
            fix = None
            if fault.repair is not None:
                fix = Fix(
                    (text.replace(fault.start, fault.end, fault.repair),), fault.safe and fails
                )
            span = text.span(fault.start, fault.end)
            if is_guess and (text.language == "format" or prose.in_code(fault.start)):
                # A team's loader may double stray braces itself, or fill by replacing.
                yield Problem(span, fault.message, fault.help, fix, "warning")
            else:
                yield Problem(span, fault.message, fault.help, fix)


@rule("template/mangled-placeholder", "error", Prompt, fix="safe or unsafe")
def mangled_placeholder(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A placeholder's braces have come apart.

    A formatter takes an unquoted `{{name}}` for two nested YAML mappings and rewrites it as
    `{ { name } }`, which no template engine fills. Quotes keep the formatter away.

    Bad:

        messages:
          - role: user
            content: { { question } }

    Good:

        messages:
          - role: user
            content: "{{question}}"
    """
    for text in prompt.texts:
        if "{" not in text.value or ("{ " not in text.value and " }" not in text.value):
            continue
        for found in lookalikes_of(text):
            if not is_mangled(prompt, text, found):
                continue
            written = text.value[found.start : found.end]
            meant = _respell(text, found.body)
            sure = text.unquoted is not None and not fell_out_of_block(Line.of(text.unquoted.span))
            yield Problem(
                text.span(found.start, found.end),
                f"{quote(written)} is not filled in, because its braces have come apart",
                f'Write `"{meant}"`, in quotes, which formatters leave alone.'
                if text.unquoted
                else f"Write {quote(meant)}.",
                Fix((text.replace(found.start, found.end, meant),), sure),
            )


def _respell(text: Text, body: str) -> str:
    if body.isidentifier() and text.language != "none":
        return templates.spell(text.language, body)
    return f"{{{{ {body} }}}}" if " " in body else f"{{{{{body}}}}}"
