import re

import pytest
import yaml
from hypothesis import assume, given
from hypothesis import strategies as st

from promptlint.source import limits
from promptlint.source.file import Source, SourceError, decode
from promptlint.source.read import read_source
from promptlint.syntax.yaml import parse_yaml

pytestmark = pytest.mark.usefixtures("both_loaders")


def parse(text):
    return parse_yaml(Source("a.yaml", text))


def failure(text):
    with pytest.raises(SourceError) as caught:
        parse(text)
    return caught.value


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_encodings_round_trip(encoding):
    text = "a: héllo 🙂\r\n"
    data = (("\ufeff" if encoding.endswith("be") else "") + text).encode(encoding)
    source = decode("a.yaml", data)
    assert (source.text, source.to_bytes()) == (text, data)
    assert parse_yaml(source).roots[0].get("a").span.text == "héllo 🙂"


@pytest.mark.parametrize(
    ("data", "position", "words"),
    [
        ("é: 1\nb: ".encode() + b"caf\xe9", (2, 7), "0xE9"),
        ("a: 1".encode("utf-16-le"), (1, 1), "without a byte order mark"),
        ("a: 1".encode("utf-16")[:-1], (1, 4), "UTF-16"),
    ],
)
def test_bad_bytes(data, position, words):
    with pytest.raises(SourceError, match=words) as caught:
        decode("a.yaml", data)
    assert caught.value.span.source.position(caught.value.span.start) == position


def test_spans_leave_out_properties_and_trailing_comments():
    root = parse("a: &x !!str hi\nb: !t\n  c: |\n    text\n\n# about d\nd: [1, e: 2]\n").roots[0]
    assert root.get("a").span.text == "hi"
    assert root.get("b").span.text == "c: |\n    text"
    assert (root.get("a").tag, root.get("b").tag) == (None, "!t")
    assert root.at(["d", 1]).span.text == "e: 2"


def test_aliases_and_merges():
    root = parse("a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: {<<: [*a, *b], x: 0}\nd: *a\n").roots[
        0
    ]
    assert root.get("c").data() == {"x": 0, "y": 2, "z": 4}
    assert (root.get("d").site.text, root.get("d").span.text) == ("*a", "{x: 1, y: 2}")
    assert root.at(["c", "y"]).shared
    assert not root.at(["c", "x"]).shared


def test_several_documents():
    assert [root.data() for root in parse("a: 1\n---\n- b\n...\n").roots] == [{"a": 1}, ["b"]]


@pytest.mark.parametrize(
    ("written", "kind", "data"),
    [
        ("no", "bool", False),
        ("010", "int", 8),
        ("1:30", "int", 90),
        ("1e-3", "float", 0.001),
        ("12e45", "str", "12e45"),
        ("2024-01-01", "timestamp", "2024-01-01"),
        ("", "null", None),
        ("!!str 1", "str", "1"),
        ("=", "str", "="),
    ],
)
def test_scalar_types(written, kind, data):
    node = parse(f"a: {written}").roots[0].get("a")
    assert (node.kind, node.data()) == (kind, data)


@pytest.mark.parametrize("written", ["2024-13-45", "9" * 5000, "!!bool x", "!!int ''", "{<<: 1}"])
def test_values_that_a_loader_cannot_build(written):
    assert len(parse(f"a: {written}").faults) == 1


@pytest.mark.parametrize(
    "text",
    [
        "[" * 100_000,
        "a: &x [*x]",
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
        "a0: &a0 {k: 1}\n"
        + "".join(f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(40)),
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(200)),
        f"a: &a {'x' * 50_000}\nb: [{'*a,' * 500}]",
    ],
    ids=["brackets", "cycle", "bomb", "merge bomb", "deep through aliases", "long copies"],
)
def test_limits(text):
    assert failure(text).kind == "limit"


def test_nesting_up_to_the_limit_is_read():
    assert parse("[" * limits.MAX_DEPTH + "]" * limits.MAX_DEPTH).roots[0].data()


def test_an_oversized_file_is_not_read(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(200 * 2**20)
    with pytest.raises(SourceError, match="larger than 10 MiB"):
        read_source(str(tmp_path / "big.yaml"))


@pytest.mark.parametrize(
    ("text", "at", "words", "repaired"),
    [
        ("a: b: c\n", ":", "starts a new key", '"b: c"'),
        ('- a: Say "x": now\n', ":", "starts a new key", "'Say \"x\": now'"),
        ("a: Do this:\n  and more\n", ":", "starts a new key", '"Do this:\n  and more"'),
        ("a: b: c # note\n", ":", "starts a new key", None),
        ("a: one\n  two: three\n", ":", "began on a line above", None),
        ("a: Use #fff and\n  more\n", "#", "starts a comment", None),
        ("a: Use\n  red #fff and\n  more\n", "#", "starts a comment", None),
        ("a:\n\tb: 1\n", "\t", "tab", None),
        ("a: |\n  x\n\ty\n", "\t", "tab", None),
        ("a: {{x}} more\n", "{{x}}", "starts a YAML mapping", '"{{x}} more"'),
        ("a: {% if x %}y\n", "{% if x %}", "starts a YAML mapping", '"{% if x %}y"'),
        ("a: [INST] Hi\n", "[", "needs quotes", '"[INST] Hi"'),
        ("a: **Bold** text\n", "*", "needs quotes", '"**Bold** text"'),
        ("a: 'It's so'\n", "'", "ends the quoted text", None),
        ('a: "open\nb: 1\n', '"', "never closed", None),
        ('a: "C:\\dir"\n', "\\d", "valid escape", None),
        ("a: [1, 2\nb: 1\n", "[", "never closed", None),
        ("a: |\n  x\ny z\nb: 1\n", "y", "neither `key: value`", None),
        ("a:\n    b: 1\n  c: 2\n", "", "indentation", None),
        ("<<<<<<< HEAD\na: 1\n=======\na: 2\n>>>>>>> x\n", "<<<<<<<", "conflict", None),
        ("é: \x1b[0m\n", "\x1b", "U+001B", None),
        ("```yaml\na: 1\n```\n", "```", "code fence", None),
        ("a: *missing\n", "*missing", "alias", None),
    ],
)
def test_causes(text, at, words, repaired):
    error = failure(text)
    assert words in error.message
    assert error.span.text == at
    assert [repair.text for repair in error.repairs] == ([repaired] if repaired else [])


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(st.characters(codec="utf-8"), max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text("ab: #"), inner, max_size=3)
    ),
    max_leaves=8,
)


@given(JSON, st.booleans())
def test_reads_what_pyyaml_writes(data, flow):
    assume(not re.search(r"[\d.][eE][-+]\d", repr(data)))  # Text to PyYAML, a number to us.
    assert parse(yaml.safe_dump(data, default_flow_style=flow)).roots[0].data() == data


PIECES = [
    *"ab \n\t:-#[]{},'\"\\|>&*!?%@`",
    ": ",
    "\n  ",
    "- ",
    "&a ",
    "*a",
    "<<: ",
    "---\n",
    "\r\n",
]


@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_tree_or_an_error_inside_the_file(text):
    try:
        spans = [node.span for node in parse(text).walk()]
    except SourceError as error:
        spans = [error.span]
    assert all(0 <= span.start <= span.end <= len(text) for span in spans)
