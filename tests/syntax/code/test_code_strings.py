import ast
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from promptlint.formats.code import parse_program
from promptlint.source.file import Source
from promptlint.syntax.code.strings import CodeString


def first_string(text, name="a.py"):
    program = parse_program(Source(name, text), name)
    return CodeString(next(e for e in program.expressions if e.kind == "string"))


def written(string, part):
    start = string.value.index(part)
    return string.locate(start, start + len(part)).text


_BITS = ["a", " ", "é", "😀", "{", "#", r"\n", r"\\", r"\'", r"\x41", r"\101", r"\u00e9", "\\\n"]
_LITERALS = st.builds(
    lambda prefix, quote, bits: prefix + quote + "".join(bits) + quote,
    st.sampled_from(["", "r", "R", "u"]),
    st.sampled_from(["'", '"', "'''", '"""']),
    st.lists(st.sampled_from([*_BITS, r"\N{BULLET}", r"\U0001F600", r"\a"]), max_size=6),
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(_LITERALS, min_size=1, max_size=3), st.sampled_from(["\n", "\r\n"]))
def test_python_strings_have_pythons_value_and_their_own_places(literals, newline):
    code = ("é = (" + "  # note\n".join(literals) + ")").replace("\n", newline)
    string = first_string(code)
    assert string.value == ast.literal_eval(code[4:])
    for index, character in enumerate(string.value):
        place = string.locate(index, index + 1).text
        assert place in (character, "\r\n") or place.startswith("\\")


@pytest.mark.parametrize(
    ("name", "code", "value", "part", "place"),
    [
        (
            "a.py",
            'f"{{a}} {row["b"]!r:>{w}} c"',
            '{a} {row["b"]} c',
            '{row["b"]}',
            '{row["b"]!r:>{w}}',
        ),
        ("a.py", '"a" + x.y + (z)() + rf"\\n{z}"', "a{x.y}{(z)()}\\n{z}", "\\n", "\\n"),
        ("a.ts", "x = '\\u{1F600}\\ud83d\\ude00\\a\\0 b'", "😀😀a\0 b", "😀a", "\\ud83d\\ude00\\a"),
        ("a.ts", "`😀\r\n${ a }\\${b}`", "😀\n{a}${b}", "\n{a}", "\r\n${ a }"),
        ("a.tsx", '<A b="c\\nd" />', "c\\nd", "d", "d"),
    ],
)
def test_values_and_places(name, code, value, part, place):
    string = first_string(code, name)
    assert (string.value, written(string, part)) == (value, place)


@pytest.mark.parametrize("split", [True, False])
def test_places_in_a_notebook_are_those_of_its_json(split):
    code = '!ls\nx = """😀\none\\ttwo"""'
    cells = [
        {"cell_type": "markdown", "source": ['"prose"']},
        {"cell_type": "code", "source": ["%%bash\n", 'echo "shell"']},
        {"source": code.splitlines(True) if split else code, "cell_type": "code", "outputs": []},
    ]
    string = first_string(json.dumps({"cells": cells}, indent=1), "a.ipynb")
    assert string.value == "😀\none\ttwo"
    assert written(string, "\ttwo") == "\\\\ttwo"
    assert written(string, "😀") == "\\ud83d\\ude00"
