"""Templates that disagree with the code that fills them."""

import re
from collections.abc import Iterator

from promptlint.prompt.fills import Fill, Template
from promptlint.rules.base import Context, Problem, Severity, rule, unsafe_fix
from promptlint.spelling import closest, either, quote
from promptlint.templates import Placeholder
from promptlint.templates.braces import JSON_OPENING

_BLOCK = r"\{%[-+]?\s*+(end)?(?:if|for|macro)\b"


def _may_be_skipped(template: Template, use: Placeholder) -> bool:
    """Whether a placeholder is in one of Jinja's blocks, or is one side of an inline `if`."""
    text = template.text.value
    tags = re.compile(_BLOCK).findall(text, 0, use.start)
    is_inline = re.match(r"[^{}\n]*?\sif\s[^{}\n]*\}\}", text[use.end : use.end + 200])
    is_other_side = re.search(r"\{\{[^{}\n]*\selse\s[^{}\n]*\Z", text[: use.start][-200:])
    is_bare = text[use.start] != "{"
    return len(tags) > 2 * tags.count("end") or (is_bare and bool(is_inline or is_other_side))


def _lacking(fill: Fill) -> dict[str, Template]:
    """The names that get no value though they need one, each with a template that has it."""
    if fill.is_open or any(each.scan.faults for each in fill.templates):
        return {}
    rows = [{use.name for use in t.scan.placeholders} for t in fill.templates if t.is_row]
    lacking: dict[str, Template] = {}
    for template, use in fill.placeholders:
        # The row that the code picks may be one that has no such placeholder.
        is_avoidable = template.is_row and not all(use.name in names for names in rows)
        is_needed = not (use.optional or is_avoidable or _is_text(fill, template, use))
        if is_needed and use.name not in fill.given and not _may_be_skipped(template, use):
            lacking.setdefault(use.name, template)
    return {n: each for n, each in lacking.items() if not (fill.is_global and fill.is_global(n))}


def _is_text(fill: Fill, template: Template, use: Placeholder) -> bool:
    """Whether braces in code, which an engine leaves as they are, are most likely meant so."""
    from promptlint.templates.prose import Prose

    is_kept = fill.engine.without_value == "kept"
    return is_kept and Prose(template.text.value).doubtful_brace(use.start)


def _spare(fill: Fill) -> list[str]:
    """The names written in the call that no template has a place for, in any spelling."""
    if not fill.is_whole or not all(each.scan.complete for each in fill.templates):
        return []
    used = {use.name for _, use in fill.placeholders}
    misspelt = {name for _, name, _ in _misspelt(fill)}
    return [name for name in fill.written if name not in used and name not in misspelt]


def _place(template: Template) -> str:
    node = template.text.node
    if node.style == "raw":
        return node.source.path
    return (
        quote(template.name)
        if template.name
        else f"The template at {node.source.path}:{node.span.line}"
    )


@rule("template/missing-value", "error", Fill)
def missing_value(fill: Fill, context: Context) -> Iterator[Problem]:
    """A template has a placeholder that the code which fills it gives no value.

    It is an error where that raises: in `format`, LangChain and CrewAI, and in Jinja with
    `StrictUndefined`. It is a warning where the model gets a blank or the placeholder itself, and
    where the template is a default or one of several. A fill with a spread of unknown values is
    not judged. In Jinja, a name that only a condition or its section uses is reported if no code
    that refers to the template passes it.

    File: app.py

    Bad:
        SUMMARY_PROMPT = "Sum up this ticket in {language}: {ticket}"
        prompt = SUMMARY_PROMPT.format(ticket=ticket)

    Good:
        SUMMARY_PROMPT = "Sum up this ticket in {language}: {ticket}"
        prompt = SUMMARY_PROMPT.format(ticket=ticket, language="Welsh")
    """
    lacking, engine = _lacking(fill), fill.engine
    if engine.language == "none":
        return
    if not lacking:
        yield from _unset_conditions(fill)
        return
    template, names = next(iter(lacking.values())), either(lacking, "and")
    result = {
        "raises": f"so {engine.name} raises an error",
        "blank": "so the model gets a blank in its place",
        "kept": "so the model gets the placeholder as it is written",
    }[engine.without_value]
    span, help = fill.span, f"Pass {names}."
    if engine.language == "format":
        help = f"Pass {names}, or double the braces if they are text."
    if engine.name == "LlamaIndex":
        help = f"It is filled with {either(sorted(fill.given), 'and')}."
    elif spare := _spare(fill):
        wrong = closest(next(iter(lacking)), spare) or spare[0]
        span, help = fill.written[wrong], f"Pass {names}. The template has no place for `{wrong}`."
    is_sure = fill.is_certain and any(each.is_certain for each in lacking.values())
    severity: Severity | None = None if is_sure and engine.without_value == "raises" else "warning"
    yield Problem(
        span, f"{_place(template)} gets no value for {names}, {result}", help, None, severity
    )


def _unset_conditions(fill: Fill) -> Iterator[Problem]:
    if fill.is_open or fill.engine.language != "jinja":
        return
    for template, use in fill.placeholders:
        if not use.condition or use.name in fill.given or template.is_row:
            continue
        if not _hides_a_section(template, use) or fill.is_passed_elsewhere(template, use.name):
            continue
        if fill.is_global and fill.is_global(use.name):
            continue
        message = (
            f"No fill sets `{use.name}`, so a section of {_place(template)} never reaches "
            f"the model (line {template.text.span(use.start, use.end).line})"
        )
        help = "Pass it, correct its name in the template, or remove the section."
        yield Problem(fill.span, message, help, severity="warning")
        return


def _hides_a_section(template: Template, use: Placeholder) -> bool:
    """Whether a name is all the condition of an `if`, or is negated in one that has an `else`."""
    before, after = template.text.value[: use.start][-30:], template.text.value[use.end :]
    test = re.search(r"\{%[-+]?\s*+(?:el)?if\s++(not\s++)?\Z", before)
    if test is None or not re.match(r"\s*+-?%\}", after):
        return False
    following = re.search(r"\{%[-+]?\s*+(else|elif|endif|if)\b", after)
    return not test[1] or (following is not None and following[1] == "else")


@rule("template/unused-value", "warning", Fill)
def unused_value(fill: Fill, context: Context) -> Iterator[Problem]:
    """A value is passed that has no place in any template that it is given to.

    The engine drops it without a word, so the model never sees it. A name that another template
    of the same file or folder uses is left alone, since such templates often share their values.

    File: app.py

    Bad:
        REVIEW_PROMPT = "Review this application for the job {job}."
        prompt = REVIEW_PROMPT.format(job=job, letter=letter)

    Good:
        REVIEW_PROMPT = "Review this application for the job {job}: {letter}"
        prompt = REVIEW_PROMPT.format(job=job, letter=letter)
    """
    if _lacking(fill) or (fill.engine.language == "none" and _left_by_replace(fill)):
        return
    for name in _spare(fill):
        if not fill.is_used_nearby(name):
            message = (
                f"{_place(fill.templates[0])} has no place for `{name}`, so the model never sees it"
            )
            help = "Add a placeholder for it, or do not pass it."
            yield Problem(fill.written[name], message, help)


def _misspelt(fill: Fill) -> Iterator[tuple[Template, str, re.Match[str]]]:
    """The places where a name that is given stands in the wrong number of braces."""
    used = {use.name for _, use in fill.placeholders}
    is_single = fill.engine.language == "jinja"
    pattern = r"(?<![{$\\])\{(\w++)\}(?!\})" if is_single else r"(?<![{$])\{\{ ?(\w++) ?\}\}(?!\})"
    for template in fill.templates:
        for match in re.finditer(pattern, template.text.value):
            is_given = match[1] in fill.given and match[1] not in used
            if is_given and not any(
                start < match.end() and match.start() < end for start, end in template.text.holes
            ):
                yield template, match[1], match


@rule("template/placeholder-braces", "warning", Fill, fix="unsafe")
def placeholder_braces(fill: Fill, context: Context) -> Iterator[Problem]:
    """A placeholder has the wrong number of braces for the engine that is given its value.

    `format` and LangChain read `{{name}}` as text, and Jinja reads `{name}` as text. A `replace`
    of `{name}` leaves the outer braces of `{{name}}` around the value.

    File: app.py

    Bad:
        PLAN_PROMPT = "Plan no more than {{limit}} steps."
        prompt = PLAN_PROMPT.format(limit=8)

    Good:
        PLAN_PROMPT = "Plan no more than {limit} steps."
        prompt = PLAN_PROMPT.format(limit=8)
    """
    language = fill.engine.language
    for template, name, match in _misspelt(fill) if language != "crewai" else ():
        right = f"{{{{ {name} }}}}" if language == "jinja" else f"{{{name}}}"
        message = f"To {fill.engine.name}, {quote(match[0])} is text, so `{name}` is not filled in"
        if language == "none":
            sought = fill.written.get(name)
            if sought is None or sought.text.strip("'\"`") != right or " " in match[0]:
                continue
            message = f"`replace` looks for {quote(right)}, so the value arrives between braces"
        text = template.text
        fix = unsafe_fix(text.replace(*match.span(), right)) if text.node.style == "code" else None
        help = f"Write {quote(right)}. It is filled at {fill.span.source.path}:{fill.span.line}."
        yield Problem(text.span(*match.span()), message, help, fix)


def _left_by_replace(fill: Fill) -> list[str]:
    return [
        template.text.value[use.start : use.end]
        for template, use in fill.placeholders
        if use.name not in fill.given and not template.is_row and not _is_text(fill, template, use)
    ]


def missed_by_replace(fill: Fill) -> Iterator[Problem]:
    """The placeholders that calls of `replace` leave in a text, for `unfilled-placeholder`."""
    left = _left_by_replace(fill) if fill.engine.language == "none" else []
    if left and (spare := _spare(fill)):
        sought = quote(fill.written[spare[0]].text.strip("'\"`"))
        message = f"The text has no {sought}, and its {quote(left[0])} is never filled"
        yield Problem(fill.written[spare[0]], message, "Use the same name in both places.")
    elif left and not fill.is_open:
        message = f"Nothing replaces {quote(left[0])}, so the model gets it as it is written"
        yield Problem(fill.span, message, "Replace it too.")


def syntax_faults(fill: Fill) -> Iterator[Problem]:
    """The places where the engine refuses a template, for `template-syntax`."""
    for template in fill.templates:
        text = template.text
        for fault in template.scan.faults:
            written = text.value[fault.start : fault.end]
            if fill.positions and re.match(r"\{\d*+[}:!.\[]", written):
                continue
            # Another part may close what this one opens. Another row may be for another engine.
            is_json = re.match(JSON_OPENING, written) is not None
            if template.is_row or (template.is_part and not is_json):
                continue
            fix = None
            if fault.repair is not None and text.node.style == "code" and not text.holes:
                fix = unsafe_fix(text.replace(fault.start, fault.end, fault.repair))
            message = (
                fault.message.replace("Python's `format`", fill.engine.name)
                if fill.engine.name == "LangChain"
                else fault.message
            )
            help = f"{fault.help} It is filled at {fill.span.source.path}:{fill.span.line}."
            is_sure = template.is_certain and fill.is_certain
            yield Problem(
                text.span(fault.start, fault.end),
                message,
                help,
                fix,
                None if is_sure else "warning",
            )
