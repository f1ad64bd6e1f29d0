"""Seeded fuzzing of the scanners, against the real parsers where Python has them."""

import contextlib
import re
from string import Template

import jinja2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from promptlint.templates import (
    DIALECTS,
    LANGUAGES,
    RenderError,
    escape,
    infer,
    jinja_parser,
    render,
    scan,
    spell,
    unescape,
)
from promptlint.templates.jinja import scan_names
from promptlint.templates.lookalikes import lookalikes

PIECES = [
    *"{}$%#/\\\"'|.,:!()[]-~@=`>^ \n\rab1é🙂",
    *("{{", "}}", "{%", "%}", "{#", "#}", "{{a}}", "{{ b.c }}", "{a}", "${a}", "{{$a}}", "../"),
    *("{% if a %}", "{% else %}", "{% endif %}", "{%- for a in b -%}", "{% endfor %}", "this"),
    *("{% raw %}", "{% endraw %}", "{{#each a}}", "{{else}}", "{{/each}}", "{ { a } }", "```\n"),
]


def joined(pieces):
    return st.lists(st.sampled_from(pieces), max_size=10).map("".join)


texts = joined(PIECES)


@given(texts)
def test_no_text_crashes_and_every_span_is_inside(text):
    for language in (*LANGUAGES, *DIALECTS):
        found = scan(language, text)
        for use in found.placeholders:
            assert 0 <= use.start <= use.name_start <= use.end <= len(text)
            assert text.startswith(use.name, use.name_start)
        for span in (*found.faults, *lookalikes(language, text, found, ["a"])):
            assert 0 <= span.start < span.end <= len(text)
        with contextlib.suppress(RenderError):
            render(language, text, {"a": ["x"], "b": {"c": 1}})
    for declared in (None, ["a"]):
        assert infer([text], declared).language in (*LANGUAGES, *DIALECTS)


@given(joined(["{{ a }}", "{{b}}", "{{ a.b }}", "{{ loop }}", "{{ if }}", *"{} \n\ré"]))
def test_the_fast_path_agrees_with_jinja(text):
    assert scan_names(text) in (None, jinja_parser.parse(text))


@given(texts)
@pytest.mark.filterwarnings("ignore:.*invalid escape")
def test_jinja_faults_are_those_of_jinja(text):
    text += "."  # Jinja overlooks a `{#` that is the last thing in a template.
    found = scan("jinja", text)
    try:
        jinja2.Environment().parse(text)
    except jinja2.TemplateSyntaxError:
        assert not found.complete
    else:
        assert not found.faults


@given(joined([*"{}ab :!.", "{a}", "{{", "}}", "{b!r}", "{a:>3}"]))
def test_format_has_a_fault_wherever_python_has(text):
    found = scan("format", text)
    if found.complete and not re.search(r"\{[^{}]*[.:]", text):
        values = dict.fromkeys((use.name for use in found.placeholders), "x")
        assert render("format", text, values) == text.format(**values)
    elif found.faults and not re.search(r"\{[^{}]*[ :]", text):
        with pytest.raises((ValueError, LookupError, AttributeError)):
            text.format(a="x", b="x")


@given(joined([*"${}ab1 ", "$a", "${b}"]))
def test_dollar_agrees_with_python(text):
    found = scan("dollar", text)
    values = dict.fromkeys(Template(text).get_identifiers(), "x")
    assert {use.name for use in found.placeholders} == set(values)
    if not found.faults:
        assert render("dollar", text, values) == Template(text).safe_substitute(values)


@given(joined([*"{}$%#' \na", "{{", "}}", "{{a}}"]))
def test_escaped_text_renders_as_itself(text):
    for language in ("jinja", "format", "dollar", "handlebars"):
        escaped = escape(language, text)
        assert unescape(language, escaped) == text
        template = f"{escaped} {spell(language, 'a')}"
        assert render(language, template, {"a": "x"}) == f"{text} x"
