"""Every character of every scalar maps to the place where it is written."""

import json

import pytest
import yaml
from hypothesis import assume, given
from hypothesis import strategies as st

from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Scalar
from promptlint.syntax.yaml import parse, parse_yaml

pytestmark = pytest.mark.usefixtures("both_loaders")

# Each mark stands once in a document, so its true place is known without trusting the code.
MARKS = [chr(code) for code in (*range(0x4E00, 0x4E20), *range(0x1F600, 0x1F620))]
GAPS = ["", " ", "  ", "\n  ", " \n  ", "\n\n  ", "\n    ", "\n  \n\n  ", "\n   \n  ", "a", "\t"]
EXTRAS = {
    "": ["-", "#", ":x"],
    "'": ["''", '"', "\\", " # ", "\u2028", "\x85"],
    '"': [
        "\\n",
        "\\ ",
        '\\"',
        "\\\\",
        "\\x41",
        "\\u00e9",
        "\\U0001F4A1",
        "\\\n  ",
        "\\\n\n  ",
        "'",
    ],
    "|": [" # ", "'", ": ", "\\n", "\n  \t"],
}


@st.composite
def documents(draw):
    header = draw(st.sampled_from(["", "'", '"', "|", "|-", "|+", ">", ">-", ">+", "|2", ">2-"]))
    block = header[:1] in ("|", ">")
    pieces = st.sampled_from(GAPS + EXTRAS["|" if block else header])
    gaps = draw(st.lists(st.lists(pieces, max_size=3).map("".join), min_size=1, max_size=12))
    body = "".join(
        mark + gap for mark, gap in zip(draw(st.permutations(MARKS)), gaps, strict=False)
    )
    if block:
        value = header + draw(st.sampled_from(["\n  ", " # note\n  ", "\n\n  "])) + body
    else:
        value = header + body + header
    properties = draw(st.sampled_from(["", "&a ", "!!str ", "!t &a "]))
    text = f"é: 💡\nkey: {properties}{value}" + draw(st.sampled_from(["", "\n", "\n\n# c\nz: 1\n"]))
    return text.replace("\n", draw(st.sampled_from(["\n", "\r\n"])))


def scalar_of(text):
    return parse_yaml(Source("a.yaml", text)).roots[0].get("key")


def assert_maps(text, node):
    previous = 0
    for index, character in enumerate(node.value):
        span = node.locate(index, index + 1)
        assert previous <= span.start <= span.end <= len(text)
        previous = span.end
        if character in MARKS:
            assert (span.start, span.end) == (text.index(character), text.index(character) + 1)
        elif span.text.startswith("\\") and node.style == '"':
            assert yaml.safe_load(f'"{span.text}"') == character
        elif span.text != character:
            assert (character, span.text) == ("'", "''") or character in " \n"
            assert span.text in ("''", "\n", "\r\n", "\x85")


@given(documents())
def test_written_scalars(text):
    try:
        node = scalar_of(text)
    except SourceError:
        node = None
    assume(isinstance(node, Scalar))
    assert_maps(text, node)


@given(
    st.text(" \n\t'\"\\#:-ab", max_size=30),
    st.sampled_from([None, "'", '"', "|", ">"]),
    st.integers(8, 30),
)
def test_emitted_scalars(value, style, width):
    text = yaml.safe_dump({"key": value}, default_style=style, width=width, allow_unicode=True)
    node = scalar_of(text)
    assert node.value == value
    assert_maps(text, node)


def test_positions_count_code_points_and_only_real_line_ends():
    source = Source("a.yaml", 'a: "x\u2028y"\r\nkey: "🙂 é !"\n')
    node = parse_yaml(source).roots[0].get("key")
    assert source.position(node.locate(4, 5).start) == (2, 11)


def test_an_emoji_as_json_escapes_it():
    node = scalar_of('{"key": "a\\ud83d\\ude00b"}')
    assert node.value == "a😀b"
    assert [node.locate(i, i + 1).text for i in range(3)] == ["a", "\\ud83d\\ude00", "b"]


def test_such_an_emoji_in_json_that_is_indented_with_tabs():
    if parse.LOADER is yaml.SafeLoader:
        pytest.skip("the Python parser refuses tabs")
    assert scalar_of(json.dumps({"key": "😀"}, indent="\t")).value == "😀"


def test_raw_text_has_plain_line_ends():
    node = Scalar.raw(Source("a.txt", "--\r\na\r\nb"), 4, 8)
    assert node.value == "a\nb"
    assert node.locate(2, 3).start == 7
