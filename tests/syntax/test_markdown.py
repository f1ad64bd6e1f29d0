"""The Markdown syntax. Whether a header loads was compared with `claude plugin validate`."""

import random

import pytest

from promptlint.formats.agents.loaders import MARKDOWN
from promptlint.source.edits import ReplaceText, SetValue, Splice
from promptlint.source.file import Source, SourceError
from promptlint.source.tree import Scalar
from promptlint.syntax.editing import EditError, apply_edits
from promptlint.syntax.markdown.code import blank_code


def parse(text):
    return MARKDOWN.parse(Source("a.md", text))


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("header", "data"),
    [
        ("a: b #c", {"a": "b"}),
        ("a: b: c #d", {"a": "b: c #d"}),
        ("a: [x] [y]\nb: c #d", {"a": "[x] [y]", "b": "c #d"}),
        ("a: b: c\nd: [e, f]\ng: {h: i}", {"a": "b: c", "d": ["e", "f"], "g": "{h: i}"}),
        ('a: "b" c: d\ne: "f" ', {"a": '"b" c: d', "e": "f"}),
        ("a: **/*.ts\nb:\n  - c", {"a": "**/*.ts", "b": ["c"]}),
        ("a\x85: b\x9d \u2028c", {"a\x85": "b\x9d \u2028c"}),
        ("a: *", {"a": "*"}),
        ("a:\n\t- b", {"a": ["b"]}),
        ("a: [\n  b\n]", {"a": ["b"]}),
        ("a: b: c\na: d: e", {"a": "d: e"}),
        ("a: 2024-13-45\nb: c", {"a": "2024-13-45", "b": "c"}),
    ],
)
def test_a_header_that_loads(header, data, newline):
    document = parse(f"---\n{header}\n---\nText\n".replace("\n", newline))
    assert document.header_fault is None
    assert document.header.data() == data
    assert document.faults == []
    assert document.body.value == "Text\n"


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("a: b\nc", 3),
        ("a: b: c\n  d", 2),
        ("a: b\n  c: d", 3),
        ("a: |\n  b\nc: [x] [y]", 4),
        ("a: b: c\nd: [\n  e\n]", 2),
        ('a: "b" "c"', 2),
        ("a: 'it's'", 2),
        ("a: Examples:", 2),
        ("key2: a: b", 2),
        ("a:\n  b: c: d", 3),
        ('a: "b\nc"', 3),
        ("a: [\nb\n]", 3),
        ("Only prose.", 2),
    ],
)
def test_a_header_past_repair_leaves_the_body(header, line):
    document = parse(f"---\n{header}\n---\nText\n")
    assert (document.header_fault.kind, document.header_fault.span.line) == ("invalid", line)
    assert document.header_fault.span.source is document.source
    assert document.header is None
    assert document.body.value == "Text\n"


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("\n---\nname: a\n---\n", ("displaced", 2)),
        (" ---\nname: a\n---\n", ("displaced", 1)),
        ("<!--\nc\n-->\n---\nname: a\n---\n", ("displaced", 4)),
        ("# Title\n\n---\nname: a\n---\n", ("displaced", 1)),
        ("```chatagent\n---\nname: a\n---\n```\n", ("displaced", 1)),
        ("---\nname: a\nText\n", ("unclosed", 1)),
        ("---\na: b --- c\nd: e\n---\n", ("cut", 2)),
        ("---\na: b\n# --- c\nd: e\n---\n", ("cut", 3)),
        ("# Title\n\n---\nnote: a\n---\n", None),
        ("# Title\n```yaml\n---\nname: a\n---\n```\n", None),
        ("---\nA rule, then prose.\n", None),
        ("---\n---\nText\n", None),
        ("---\na: b\n-----\nText\n", None),
        ("---\na: b---\nSome text.\n\n---\n", None),
        ("---\na: b \x85 \x1b\n---", None),
    ],
)
def test_where_a_header_starts_and_ends(text, fault):
    found = parse(text).header_fault
    assert (found and (found.kind, found.span.line)) == fault


def test_comments():
    document = parse(
        "---\na: b: c # text\n# one\n---\n# Title\n<!-- text -->\n<!-- promptlint: two -->\n"
        "`<!-- promptlint: code -->`\n```\n<!-- promptlint: code -->\n```\n"
    )
    found = [span.text for span in MARKDOWN.comments(document)]
    assert found == ["# one", "<!-- promptlint: two -->"]


def test_nested_fences_are_one_block():
    assert blank_code("a\n```md\nb\n```sh\nc\n```\nd\n```\ne `f`").split() == ["a", "e"]


def test_edits_keep_a_repaired_header_and_its_line_ends():
    document = parse("---\r\na: b: c\r\nd: e\r\n---\r\nF\r\n<!-- promptlint: g --> H\r\n")
    [comment] = MARKDOWN.comments(document)
    edits = [SetValue(document.header.get("d"), "i"), Splice(comment, "")]
    result = apply_edits(document, edits).document
    assert result.source.text == "---\r\na: b: c\r\nd: i\r\n---\r\nF\r\n H\r\n"


_PIECES = (
    *("---\n", "---", "\n", "\n", "\r\n", "\r", "  ", "\t", " ", "name: ", "\nb: ", "\nc:", ": "),
    *("x", "é", "'", '"', "[", "]", "{", "}", " #", "|", ">", "&a ", "*a", "- ", "!t ", "\\"),
    *("<!-- promptlint: x -->", "```\n", "\x85", "\ufeff", "? ", "...\n"),
)


def random_file(chance):
    header = "".join(chance.choices(_PIECES, k=chance.randrange(14)))
    return chance.choice(["---\na: ", "---\n", ""]) + header + chance.choice(["\n---\nText\n", ""])


def check_positions_and_edits(text):
    try:
        document = parse(text)
    except SourceError as error:
        assert error.kind == "limit"  # noqa: PT017
        return
    MARKDOWN.comments(document)
    for _, value in document.repaired:
        assert value.locate(0, len(value.value)).text == value.value
    for node in document.walk():
        assert node.source is document.source
        if isinstance(node, Scalar) and node.is_text and (at := node.value.find("é")) >= 0:
            assert node.locate(at, at + 1).text == "é"
            try:
                result = apply_edits(document, [ReplaceText(node, at, at + 1, "ü")]).document
            except EditError:
                continue
            assert result.source.text.count("é") == text.count("é") - 1


def test_random_files():
    chance = random.Random(17)
    for _ in range(1500):
        check_positions_and_edits(random_file(chance))
