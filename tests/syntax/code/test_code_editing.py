import json

import pytest

from promptlint.formats.code import parse_program
from promptlint.lint.linter import Linter
from promptlint.server.actions import quick_fix
from promptlint.source.edits import (
    AddItem,
    AddKey,
    Fix,
    RemoveItem,
    RemoveKey,
    ReplaceText,
    SetValue,
    Splice,
)
from promptlint.source.file import Source, Span
from promptlint.source.tree import Mapping, Scalar, Sequence
from promptlint.syntax.code.strictness import new_fault
from promptlint.syntax.editing import EditError, apply_edits
from tests.support import config_of, lint_file


def edited(code, make, name="a.py"):
    """Apply the edits that `make` gives for a function that finds a scalar, or else a class."""
    program = parse_program(Source(name, code), name)
    nodes = [node for node in program.walk() if not node.dynamic]

    def find(wanted):
        if isinstance(wanted, type):
            return [node for node in nodes if isinstance(node, wanted)][-1]
        return next(node for node in nodes if isinstance(node, Scalar) and wanted in node.value)

    return apply_edits(program, make(find)).document.source.text


REMOVALS = [
    ("f(x=1, a=2)", "f(a=2)"),
    ("f(a=1, x=(g('b')), c=2)", "f(a=1, c=2)"),
    ("f(a=1, x=2)", "f(a=1)"),
    ("f(a=1, x=2,)", "f(a=1,)"),
    ("f(x=1,)", "f()"),
    ("f(\n  a=1,  # a\n  # above\n  x=2,  # x\n)", "f(\n  a=1,  # a\n  # above\n)"),
    ("f(\r\n  a=1,\r\n  x={\r\n    1: 2,  # x\r\n  }\r\n)", "f(\r\n  a=1,\r\n)"),
    ("f(a=1, x=2,  # both\n  b=3)", "f(a=1,  # both\n  b=3)"),
    ("f(a=1,\n  x=2)", "f(a=1)"),
    ("f(x=1,\n  a=2)", "f(a=2)"),
    ("f(a=1,  # a\n  x=2)", "f(a=1,  # a\n  )"),
    ("f(a=1\n  , x=2\n  , b=3)", "f(a=1\n  , b=3)"),
    ("f(\n    x=1\n  , a=2\n)", "f(\n    a=2\n)"),
    ("f(\n    x=1  # x\n  , a=2\n)", "f(\n      # x\n   a=2\n)"),
    ("f(a=1,\n  x=2\n  , b=3)", "f(a=1\n  , b=3)"),
    ("y = {'x': 1, **z}", "y = {**z}"),
]


@pytest.mark.parametrize(("before", "after"), REMOVALS)
def test_removing_an_entry(before, after):
    assert edited(before, lambda find: [RemoveKey(find("x"))]) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("f({ a, x, y })", "f({ a })"),
        ("f({ x: 1, a, y: 2 })", "f({ a })"),
        ("f({\n\tx: 1, // x\n\t// kept\n\ty: 2, /* y */\n\ta,\n})", "f({\n\t// kept\n\ta,\n})"),
    ],
)
def test_removing_several_entries(before, after):
    assert (
        edited(before, lambda find: [RemoveKey(find("x")), RemoveKey(find("y"))], "a.ts") == after
    )


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("a.py", "f(a='b')", "f(a='b', k={'on': True})"),
        ("a.py", "{}", '{"k": {"on": True}}'),
        ("a.py", "{\n  'a': 1,  # a\n}", "{\n  'a': 1,  # a\n  'k': {'on': True},\n}"),
        ("a.ts", "x = {\r\n\ta: 1\r\n}", "x = {\r\n\ta: 1,\r\n\tk: { on: true }\r\n}"),
        ("a.ts", "x = {\n a: 1 // a\n}", "x = {\n a: 1, // a\n k: { on: true }\n}"),
        ("a.ts", 'x = { "a": 1 }', 'x = { "a": 1, "k": { "on": true } }'),
    ],
)
def test_adding_a_key(name, before, after):
    assert edited(before, lambda find: [AddKey(find(Mapping), "k", {"on": True})], name) == after


def test_lists():
    def make(find):
        return [AddItem(find(Sequence), 0, None), RemoveItem(find("b"))]

    assert edited("x = ['a', ('b'), *c]", make) == "x = [None, 'a', *c]"


@pytest.mark.parametrize(
    ("name", "before", "text", "after"),
    [
        ("a.py", "'a x'", "it's\n", "'a it\\'s\\n'"),
        ("a.py", 'f"{a} x"', "{b}", 'f"{a} {{b}}"'),
        ("a.py", 'r"a x"', "\\d", 'r"a \\d"'),
        ("a.ts", "`${a} x`", "${`", "`${a} \\${\\``"),
    ],
)
def test_new_text_is_escaped_for_its_quotes(name, before, text, after):
    def make(find):
        return [ReplaceText(find("x"), len(find("x").value) - 1, len(find("x").value), text)]

    assert edited(before, make, name) == after


def test_text_across_joined_literals():
    assert edited("('ab'\n'cd')", lambda find: [ReplaceText(find("a"), 1, 3, "-")]) == "('a-'\n'd')"


def test_a_value_keeps_its_quotes_and_a_shorthand_its_variable():
    assert edited("x = '''a'''", lambda find: [SetValue(find("a"), "b")]) == "x = '''b'''"
    assert edited("f({ a })", lambda find: [SetValue(find("a"), "b")], "a.ts") == "f({ b: a })"


@pytest.mark.parametrize(
    ("code", "make"),
    [
        ('f"a {b}"', lambda find: [ReplaceText(find("a"), 0, 4, "c")]),
        ('r"a"', lambda find: [ReplaceText(find("a"), 0, 1, '"')]),
        ("x = ('a', 'b')", lambda find: [RemoveItem(find("b"))]),
        ("f(x=k.pop('b'), **k)", lambda find: [RemoveKey(find("x"))]),
        ("f(x=(t := 1))", lambda find: [RemoveKey(find("x"))]),
        ("f(a=1, *b)", lambda find: [SetValue(find("a"), "not a name")]),
    ],
)
def test_an_edit_that_would_mean_something_else_is_refused(code, make):
    with pytest.raises(EditError):
        edited(code, make)


@pytest.mark.parametrize(
    ("name", "code", "old", "new", "fault"),
    [
        ("a.js", "x = [a, b];", "a", "", "a comma with no value"),
        ("a.js", "x = [a, b, c];", "b", "/* b */", "a comma with no value"),
        ("a.js", "f({ a, b });", "a", "", "a comma with no value"),
        ("a.ts", "f({ a, b });", "b", "a", "`a` twice"),
        ("a.py", "f(a=k, b=k)", "b", "a", "`a` twice"),
        ("a.py", "f(a=k, b=k)", "b=", "", "a positional argument after"),
        ("a.py", "f(**a, **b)", "**b", "*b", "unpacking"),
        ("a.py", "def f(a=k, b=k): ...", "b=k", "b", "default"),
    ],
)
def test_what_the_language_refuses_is_refused(name, code, old, new, fault):
    before, after = (parse_program(Source(name, c), name) for c in (code, code.replace(old, new)))
    assert fault in new_fault(before, after)
    assert new_fault(after, after) is None


def test_a_key_is_not_added_twice():
    with pytest.raises(EditError, match="`a` twice"):
        edited("f(a=1)", lambda find: [AddKey(find(Mapping), "a", 2)])


def test_the_editor_is_offered_no_splice_that_breaks_a_program():
    linted = lint_file("x = [a, b];\nconst MODEL = 'claude-2.1';\n", "a.js")
    source = linted.findings[0].span.source
    for start, is_offered in [(5, False), (4, False), (0, True)]:
        fix = Fix((Splice(Span(source, start, start + 1), "y" if is_offered else ""),), safe=True)
        finding = linted.findings[0].with_fix(fix)
        assert (quick_fix(Linter(config_of()), linted, finding) is not None) == is_offered


@pytest.mark.parametrize(("before", "after"), REMOVALS)
@pytest.mark.parametrize("split", [True, False])
def test_a_notebook_stays_as_jupyter_would_write_it(before, after, split):
    def notebook(code):
        cells = [{"cell_type": "code", "source": code.splitlines(True) if split else code}]
        return json.dumps({"cells": [*cells, {"cell_type": "code", "source": "z"}]}, indent=1)

    assert edited(notebook(before), lambda find: [RemoveKey(find("x"))], "a.ipynb") == notebook(
        after
    )
