import re

import pytest

from promptlint.templates import (
    DIALECTS,
    LANGUAGES,
    MissingValueError,
    RenderError,
    render,
    spell,
)

FILLING = [language for language in (*LANGUAGES, *DIALECTS) if language != "none"]
DATA = {"a": "A", "xs": [{"n": 1}, {"n": 2}], "user": {"name": "Ada"}, "no": [], "yes": True}


@pytest.mark.parametrize("language", FILLING)
def test_a_value_is_inserted_once_as_text(language):
    value = r"{{b}} {b} $b {% if %} \1"
    text = f"[{spell(language, 'a')}]\n"
    assert render(language, text, {"a": value, "b": "x"}) == f"[{value}]\n"


@pytest.mark.parametrize("language", FILLING)
def test_a_missing_value_is_named(language):
    with pytest.raises(MissingValueError, match="`ticket`") as caught:
        render(language, f"Sort {spell(language, 'ticket')} now", {})
    assert caught.value.name == "ticket"


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("none", "{{a}}", "{{a}}"),
        ("simple", "{{user}} {{yes}} {x}", '{"name": "Ada"} true {x}'),
        ("format", "{{{a:>2}}} {user[name]!r}", "{ A} 'Ada'"),
        ("dollar", "$$a $a $5", "$a A $5"),
        ("loose-dollar", "$a $HOME", "A $HOME"),
        ("loose-format", '{"k": {a}} `{b}`', '{"k": A} `{b}`'),
        ("jinja", "{% for x in xs %}{{ x.n }}{% break %}{% endfor %}\r\n", "1\r\n"),
        ("jinja", "{% if b %}{{ b }}{% endif %}{{ c | default('<c>') }}", "<c>"),
        ("handlebars", "{{#each xs}}\n  {{@index}}:{{n}}{{../a}}\n{{/each}}\n", "  0:1A\n  1:2A\n"),
        ("handlebars", "{{#if no}}1{{else if b}}2{{else}}3{{/if}}", "3"),
        ("handlebars", "{{#with user as |u|}}{{u.name}}{{name}}{{/with}}", "AdaAda"),
        ("handlebars", "{{#each user}}{{@key}}={{this}}{{/each}} {{xs.length}}", "name=Ada 2"),
        (
            "handlebars",
            "{{#xs}}{{n}}{{/xs}}{{^no}}-{{/no}}{{#unless no}}{{yes}}{{/unless}}",
            "12-true",
        ),
        ("handlebars", "x  {{~a~}}\n \\{{a}}\n  {{! note }}\n{{xs.[1].n}}", "xA{{a}}\n2"),
    ],
)
def test_renders(language, text, expected):
    assert render(language, text, DATA) == expected


@pytest.mark.parametrize(
    ("language", "text", "reason"),
    [
        ("simple", "{{a}", "never closed"),
        ("format", "{a.__class__}", "private attribute"),
        ("format", "{} {}", "by name"),
        ("format", "{a:d}", "cannot format"),
        ("jinja", "{{ a.__class__ }}", "unsafe"),
        ("jinja", "{{ user.age }}", "no attribute 'age'"),
        ("jinja", "{{ [b] }}", "`b` has no value"),
        ("jinja", "{% include 'other.txt' %}", "includes `other.txt`"),
        ("jinja", "{{ a | mine }}", "No filter named 'mine'"),
        ("handlebars", "{{> footer}}", "helper or partial"),
        ("handlebars", "{{user}}", "[object Object]"),
        ("handlebars", "{{#each xs}}{{a}}{{/each}}", "`a` has no value"),
        ("dotprompt", "{{history}}", "helper or partial"),
        ("nunjucks", "{{ a | upper }}", "needs Nunjucks"),
        ("nunjucks", "{{ user }}", "Pass text"),
        ("semantic-kernel", "{{$a}} {{time.now}}", "needs Semantic Kernel"),
    ],
)
def test_refuses_what_it_cannot_render_faithfully(language, text, reason):
    with pytest.raises(RenderError, match=re.escape(reason)):
        render(language, text, DATA)
