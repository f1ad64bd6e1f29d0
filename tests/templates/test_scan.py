import subprocess
import sys

import pytest

from promptlint import templates
from promptlint.errors import PromptlintError
from promptlint.templates import scan


def names(language, text):
    """Each use in order: `name`, `name?` if optional, `name!` if only tested."""
    found = scan(language, text)
    assert found.faults == ()
    return " ".join(
        use.name + ("!" if use.condition else "?" if use.optional else "")
        for use in found.placeholders
    )


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("none", "{{a}} {b} $c {% if", ""),
        ("simple", "{{a}} {{ b }} {{user-id}} {{größe}} {{{c}}}", "a b user-id größe c"),
        ("simple", '{"a": {"b": 1}} {{"a": 1}} {{1}} {{a, b}} {{a.b}} {x} }}', ""),
        ("simple", r"\frac{{a+b}}{2} \sqrt{{x}^{2}+1}", ""),
        ("simple", "<p style={{color: 'red',\n  top: 0}}>", ""),
        ("simple", "\\frac{{a +\n b}}{2}", ""),
        ("simple", "int m[2][1] = {{a},\n  {b}};", ""),
        ("format", "{a} {b!r} {c:>8.2f} {d.e} {f[0]} {g:{w}} {h:%d %B}", "a b c d f g w h"),
        ("format", '{{"a": {{"b": {c}}}}} {{d}}', "c"),
        ("dollar", "$a ${b}c $$d $5 costs $ ${e:-x}", "a b"),
        ("github-models", "{{a}} {{ b }} {{c.d}}", "a c.d"),
        ("crewai", '{a} {b-c} {"d": 1} { e } {{f}}', "a b-c f"),
        ("loose-format", r'{a} {"b": 1} `{c}` \frac{d}{e} {{f}}', "a c? d? e?"),
        ("loose-dollar", "$name $HOME $x$ `$path`", "name HOME? x? path?"),
        ("semantic-kernel", "{{$a}} {{ $b }} {{c}} {{p.f $d x=$e}} {{ '{{$f}}' }}", "a b d e"),
        ("mustache", "{{a}} {{#b}}{{c}}{{/b}} {{{d}}} {{e.f}} {{! g }} {{h i}}", "a b! c? d e"),
        ("liquid", "{{ a | date: '%Y' }}{% for i in b limit: n %}{{ i }}{% endfor %}", "a b n"),
        ("liquid", "{% assign x = y %}{{ x }}{% comment %}{{ z }}{% endcomment %}", "y"),
        ("nunjucks", "{{ a | dump(2) }} {{ env.KEY }} {{ b.c[d] }}", "a b d"),
        ("nunjucks", "{% if a === 1 %}{% elseif r/}}x/.test(b) %}{% endif %}", "a! b!"),
        ("nunjucks", "{% for k, v in a %}{{ loop.index }}{{ v }}{% endfor %}", "a"),
        ("nunjucks", "{{ a or 'x' }}{% verbatim %}{{ b }}{% endverbatim %}{# {{ c #}", "a?"),
        ("nunjucks", "{% asyncEach x in a %}{{ {k: {j: x}} | dump }}{% endeach %}", "a"),
        ("jinja", "{{ a.b | f(c) }} {{ d[e] ~ 'f' }} {{ true }}", "a c d e"),
        ("jinja", "{% for x in a if x > b %}{{ loop.index }}{{ x }}{% endfor %}{{ x }}", "a b x"),
        ("jinja", "{% set a = a | trim %}{{ a }}{% set b %}{{ c }}{% endset %}{{ b }}", "a c"),
        ("jinja", "{% macro m(p, q=a) %}{{ p }}{{ caller() }}{% endmacro %}{{ m(b) }}", "a b"),
        ("jinja", "{% macro m() %}{{ late }}{% endmacro %}{% set late = 1 %}", "late?"),
        (
            "jinja",
            "{% with a = b %}{{ a }}{% endwith %}{% call(u) m() %}{{ u }}{% endcall %}",
            "b m?",
        ),
        ("jinja", "{% raw %}{{ a }}{% endraw %}{# {{ b }} #}", ""),
        ("jinja", "{{ a | default(b) }} {{ c or 'x' }} {{ now() }}", "a? b c? now?"),
        ("jinja", "{% if a is defined %}{{ a }}{% endif %}{{ a }}", "a? a? a"),
        ("jinja", "{% if a and not b %}{{ a }}{% elif c == 1 %}{% endif %}", "a! b! a? c"),
        ("jinja", "{{ a if a else b }}", "a? a! b"),
        ("jinja", "{% if a %}{% set b = 1 %}{% else %}{% set b = 2 %}{% endif %}{{ b }}", "a!"),
        ("jinja", "{% if a %}{% set b = 1 %}{% endif %}{{ b }}", "a! b?"),
        ("jinja", "{% set n = namespace(k=0) %}{% set n.k = range(a) %}{{ range }}", "a range"),
        ("jinja", "{% import 'm' as m %}{% from 'n' import p as q %}{{ m.f(q) }}", ""),
        ("jinja", "{% for x in a %}{% do x.pop() %}{% break %}{% endfor %}", "a"),
        ("jinja", "{% generation %}{{ a | mine is odder }}{% endgeneration %}", "a"),
        ("handlebars", "{{a}} {{{b}}} {{c.d}} {{this.e}} {{[f g]}} {{~h~}}", "a b c e f g h"),
        (
            "handlebars",
            "{{#each a}}{{b}}{{this.c}}{{../d}}{{@root.e}}{{else}}{{f}}{{/each}}",
            "a b? d e f",
        ),
        ("handlebars", "{{#each a as |x i|}}{{x.b}}{{i}}{{@index}}{{/each}}", "a"),
        ("handlebars", "{{#if a}}{{a}}{{b}}{{else if c}}{{/if}}", "a! a? b c!"),
        ("handlebars", r"\{{a}} {{! b }} {{!-- {{c}} --}} \\{{d}}", "d"),
        ("handlebars", "{{shout a times=(add b 1)}}", "a? b?"),
        ("dotprompt", '{{role "user"}}{{history}}{{media url=a}}{{json b}}{{@metadata.c}}', "a b"),
        ("dotprompt", '{{#ifEquals a "x"}}{{b}}{{/ifEquals}}', "a b"),
    ],
)
def test_finds_the_variables(language, text, expected):
    assert names(language, text) == expected


@pytest.mark.parametrize(
    ("language", "text", "span"),
    [
        ("simple", "🙂 {{ a }}", "{{ a }}"),
        ("format", "{{}} {a:>3}", "{a:>3}"),
        ("dollar", "$$ ${a}", "${a}"),
        ("jinja", "{{ a.b }}", "a"),
        ("jinja", "x\r\n\r\n  {#- c -#}  \r\n  {{- a -}}  x", "{{- a -}}"),
        ("jinja", "\r\n {%- for x in a -%} {% endfor %}", "a"),
        ("handlebars", "{{#each @root.a}}{{/each}}", "a"),
        ("nunjucks", "x {{ a }}", "{{ a }}"),
    ],
)
def test_spans(language, text, span):
    (use,) = scan(language, text).placeholders
    assert text[use.start : use.end] == span
    assert use.name_start == text.index("a", use.start)


@pytest.mark.parametrize(
    ("language", "text", "span", "says", "repair"),
    [
        ("simple", "Say {{a} now", "{{a}", "never closed", "{{a}}"),
        ("simple", "Say {{ a now {{b}}", "{{ a", "never closed", "{{ a }}"),
        ("simple", "Say {{a\n}}", "{{a", "never closed", None),
        ("github-models", "{{a} x", "{{a}", "never closed", "{{a}}"),
        ("semantic-kernel", "{{$a} x", "{{$a}", "never closed", "{{$a}}"),
        ("dollar", "${a and ${b}", "${a", "never closed", "${a}"),
        ("format", 'As {"a": {"b": {c}}}.', '{"a": {"b": {c}}}', "fails", '{{"a": {{"b": {c}}}}}'),
        ("format", "{a: str, b: int}", "{a: str, b: int}", "fails", "{{a: str, b: int}}"),
        ("format", r"{a} \d{3}", "{3}", "fails", "{{3}}"),
        ("format", "{ a }", "{ a }", "spaces", "{a}"),
        ("format", "a } b", "}", "no partner", None),
        ("jinja", "{% if a %}\n{% for x in y %}", "{% for x in y %}", "never closed", None),
        ("jinja", "{% for x in y %}{% endif %}", "{% endif %}", "does not fit", None),
        ("jinja", "a {% endfor %}", "{% endfor %}", "no open block", None),
        ("jinja", "{% if a %}{% elseif b %}{% endif %}", "elseif", "no tag", "elif"),
        ("jinja", "{{ a } and {{ b }}", "{{ a }", "never closed", "{{ a }}"),
        ("jinja", "{{ a }} {{ b c }} {{ d }}", "{{ b c }}", "expected '}}', got 'c'", None),
        ("jinja", "{{ a | }} {{ d }}", "{{ a | }}", "cannot read", None),
        ("jinja", "{{ a and more {{ b }}", "{{", "never closed", None),
        ("jinja", "a {# b", "{#", "never closed", None),
        ("jinja", "{% raw %} {{ a", "{% raw %}", "never closed", None),
        ("handlebars", "{{#if a}}b", "{{#if a}}", "never closed", None),
        ("handlebars", "{{#if a}}{{/each}}", "{{/each}}", "does not fit", None),
        ("handlebars", "{{a | upper}}", "{{a | upper}}", "cannot read", None),
        ("handlebars", '{"a": {{b}}}', "{{b}}}", "cannot read", None),
        ("mustache", "{{#a}}b", "{{#a}}", "never closed", None),
        ("nunjucks", "{% if a %}b", "{% if a %}", "never closed", None),
        ("nunjucks", "{{ first name }}", "{{ first name }}", "cannot read", None),
        ("nunjucks", "{{a} and {{b}}", "{{a}", "never closed", "{{a}}"),
        ("liquid", "{% unless a %}{% endif %}", "{% endif %}", "does not fit", None),
    ],
)
def test_faults(language, text, span, says, repair):
    found = scan(language, text)
    (fault,) = found.faults
    assert (text[fault.start : fault.end], fault.repair) == (span, repair)
    assert says in fault.message
    assert not found.complete
    if repair:
        assert not scan(language, text[: fault.start] + repair + text[fault.end :]).faults


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("jinja", "{% include 'a' %}"),
        ("jinja", "{% mine a %}"),
        ("handlebars", "{{> footer}}"),
        ("handlebars", "{{mine 1}}"),
        ("dotprompt", "{{json this}}"),
        ("semantic-kernel", "{{plugin.function}}"),
        ("nunjucks", "{% include 'a' %}"),
        ("mustache", "{{=<% %>=}}"),
        ("format", "{} {}"),
    ],
)
def test_says_when_more_names_may_be_hidden(language, text):
    found = scan(language, text)
    assert (found.faults, found.complete) == ((), False)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("jinja", "{{ " + "(" * 5000 + "a" + ")" * 5000 + " }}"),
        ("jinja", "{{ a" + " + a" * 2000 + " }}"),
        ("jinja", "{% if a %}" * 5000),
        ("handlebars", "{{#if a}}" * 5000),
    ],
    ids=["parentheses", "chain", "jinja blocks", "handlebars blocks"],
)
def test_depth_is_a_limit_not_a_crash(language, text):
    (fault,) = scan(language, text).faults
    assert fault.limit


def test_a_flood_of_faults_is_capped():
    assert len(scan("simple", "{{a " * 50_000).faults) == templates.base.MAX_FAULTS


def test_scanning_evaluates_nothing():
    assert names("jinja", "{{ 9 ** 9 ** 9 ** 9 }}{{ 1 / 0 }}{{ a }}") == "a"


def test_bare_names_do_not_import_jinja():
    code = (
        "import sys; from promptlint import templates;"
        "templates.scan('jinja', '{{ a }} {{b.c}}'); templates.infer(['{{ a.b }}'], ['a']);"
        "print('jinja2' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_an_unknown_language_is_named():
    with pytest.raises(PromptlintError, match="Did you mean `jinja`"):
        scan("jinja2", "")
