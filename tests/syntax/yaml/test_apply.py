"""What each edit looks like in the file, and what is refused."""

import pytest

from promptlint.source.edits import (
    AbsorbComment,
    AddItem,
    AddKey,
    Fix,
    RemoveItem,
    RemoveKey,
    ReplaceText,
    Restyle,
    SetValue,
    Splice,
)
from promptlint.source.file import Source, Span
from promptlint.source.tree import Scalar
from promptlint.syntax.editing import EditError, Splicer, apply_edits, apply_fixes, repair
from promptlint.syntax.text import parse_text
from promptlint.syntax.yaml import parse_yaml
from promptlint.syntax.yaml.editing.emit import dump

pytestmark = pytest.mark.usefixtures("both_loaders")


def parsed(text):
    document = parse_yaml(Source("a.yaml", text))
    return document, document.roots[0]


def edited(text, make):
    document, root = parsed(text)
    edits = make(root)
    return apply_edits(document, edits if isinstance(edits, list) else [edits]).document.source.text


def swap(node, old, new):
    start = node.value.index(old)
    return ReplaceText(node, start, start + len(old), new)


def splice(node, old, new):
    start = node.source.text.index(old)
    return Splice(Span(node.source, start, start + len(old)), new)


@pytest.mark.parametrize(
    ("before", "old", "new", "after"),
    [
        ("a: Hi Bo # c\n", "Bo", "{{name}}", "a: Hi {{name}} # c\n"),
        ("a: Bo waits # c\n", "Bo", "{{name}}", 'a: "{{name}} waits" # c\n'),
        ("a: Bo waits\n  here\n", "Bo", "{{name}}", 'a: "{{name}} waits\n  here"\n'),
        ("a: Bo waits\nb: 'x'\n", "Bo", "{{name}}", "a: '{{name}} waits'\nb: 'x'\n"),
        ("a: [Hi Bo]\n", "Bo", "{{name}}", 'a: ["Hi {{name}}"]\n'),
        ("a: not\n", "t", "", 'a: "no"\n'),
        ("a: 'Hi Bo'\n", "Bo", "O'Neil", "a: 'Hi O''Neil'\n"),
        ('a: "\\u00e9 Bo"\n', "Bo", '"x"\n', 'a: "\\u00e9 \\"x\\"\\n"\n'),
        ("a: one two # c\n", " ", "\n", "a: |- # c\n  one\n  two\n"),
        ("a: |\n  Sure:\n\nb: 1\n", "\n", "", "a: |-\n  Sure:\n\nb: 1\n"),
        ("a: > # c\n  Sure\n  thing\n", "\n", "", "a: >- # c\n  Sure\n  thing\n"),
        ("a: |+\n  Sure \n\n\nb: 1\n", " \n\n\n", "", "a: |-\n  Sure\n\n\nb: 1\n"),
        ("a: |\n  x\n  \n  y\n  z\n", "y\n", "", "a: |\n  x\n  \n  z\n"),
        ("a: |\n  x\n  y\n", "x", " x", "a: |2\n   x\n  y\n"),
        ("a: |\r\n    x\r\n", "x", "x\n\ny", "a: |\r\n    x\r\n\r\n    y\r\n"),
        ("a: |\n  x", "x", "y", "a: |\n  y"),
        ("a: |\n  x", "x", "x\n", "a: |\n  x\n"),
        ("a: >\n  x y\n  z\n", "y", "y\nw", "a: >\n  x y\n\n  w\n  z\n"),
        ("a: |\n  x\n", "x", "\x1b", 'a: "\\u001b\\n"\n'),
        ("a: &n !!str x\nb: *n\n", "x", "y: z", 'a: &n !!str "y: z"\nb: *n\n'),
    ],
)
def test_replacing_text(before, old, new, after):
    def make(root):
        node = root.get("a")
        return swap(getattr(node, "items", [node])[0], old, new)

    assert edited(before, make) == after


@pytest.mark.parametrize(
    ("before", "value", "after"),
    [
        ("a: 1.2.0 # c\n", "1.2.1", "a: 1.2.1 # c\n"),
        ("a: '1.2'\n", "1.3", "a: '1.3'\n"),
        ("a: 1.10\n", "1.10", 'a: "1.10"\n'),
        ("a: 1.2\n", 1.3, "a: 1.3\n"),
        ("a: '7'\n", 8, "a: 8\n"),
        ("a: x\n", "0o17", 'a: "0o17"\n'),
        ("a: {{x}} # c\n", "{{x}}", 'a: "{{x}}" # c\n'),
        ("a: # c\nb: 1\n", "x", "a: x # c\nb: 1\n"),
        ('a: "x"\n', "x\ny\n", "a: |\n  x\n  y\n"),
        ('{"a": "x"}', "x\ny", '{"a": "x\\ny"}'),
        ('{"a": 1}', "x", '{"a": "x"}'),
        ("{a, b: 1}", 2, "{a: 2, b: 1}"),
        ("a: {t: on, n: 1}\n", {"t": "auto"}, "a: {t: auto}\n"),
        ("a:\n    t: x\n    # c\n    n: 1\n", {"t": "auto"}, "a:\n    t: auto\n# c\n"),
        ("a: x\n", ["x"], "a:\n  - x\n"),
    ],
)
def test_setting_a_value(before, value, after):
    assert edited(before, lambda root: SetValue(root.get("a"), value)) == after


@pytest.mark.parametrize(
    ("before", "value", "after"),
    [
        ("a: >-  # c\n   - x\n   - y\n", "- x\n- y", "a: |-  # c\n   - x\n   - y\n"),
        ("a: Do:this\n  - x\n", "Do:this\n- x", "a: |-\n  Do:this\n  - x\n"),
        ("a:\n  x\\ny\n", "x\ny", "a: |-\n  x\n  y\n"),
    ],
)
def test_restyling(before, value, after):
    assert edited(before, lambda root: Restyle(root.get("a"), value)) == after


def test_a_comment_becomes_text():
    before = 'a: Close\n  ticket #42 "now" \r\nb: 1 # c\n'
    after = "a: 'Close\n  ticket #42 \"now\"' \r\nb: 1 # c\n"
    assert edited(before, lambda root: AbsorbComment(root.get("a"))) == after
    assert edited("a: #1 fan\n", lambda root: AbsorbComment(root.get("a"))) == 'a: "#1 fan"\n'


def test_a_key_is_renamed():
    assert edited("'tmp': 1\n", lambda root: swap(root.entry("tmp").key, "m", "o")) == "'top': 1\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a: 1\n# above\nx: 2 # beside\n# below\nb: 3\n", "a: 1\n# above\n# below\nb: 3\n"),
        ("a: 1\r\nx:\r\n  # inside\r\n  y: 2\r\n", "a: 1\r\n# inside\r\n"),
        ("a: 1\nx: 2", "a: 1"),
        ("a: |\n  text\nx: 2", "a: |\n  text\n"),
        ("a: |\n  text\nx: 2\n  # deep\n", "a: |\n  text\n# deep\n"),
        ("- x: 1\n  a: 2\n", "- a: 2\n"),
        ("a:\n  x: 1 # beside\nb: 2\n", "a: {}\nb: 2\n"),
        ("a: {x: 1} # c\n", "a: {} # c\n"),
        ("{x: 1, a: 2}", "{a: 2}"),
        ("{ a: 2, x: 1 }", "{ a: 2 }"),
        ('{\n  "a": 2,\n  "x": 1\n}\n', '{\n  "a": 2\n}\n'),
        ("{\n  a: 2, # c\n  x: 1, # beside\n}\n", "{\n  a: 2, # c\n}\n"),
        ("a: &n 1\nx: *n\n", "a: &n 1\n"),
    ],
)
def test_removing_a_key(before, after):
    def make(root):
        return RemoveKey(next(node.entry("x").key for node in root.walk() if node.entry("x")))

    assert edited(before, make) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a: 1\n\n# c\nb: 2\n", "a: 1\nk:\n  v:\n    - x\n\n# c\nb: 2\n"),
        ("a:\n    c:\n    - 1", "a:\n    c:\n    - 1\nk:\n    v:\n    - x"),
        ("a: |\n  text", "a: |-\n  text\nk:\n  v:\n    - x"),
        ("'a': 'z'\r\n", "'a': 'z'\r\n'k':\r\n  'v':\r\n    - 'x'\r\n"),
        ("{a: 1, b: 2}", "{a: 1, k: {v: [x]}, b: 2}"),
        ("{}", "{k: {v: [x]}}"),
        ('{"a": 1}', '{"a": 1, "k": {"v": ["x"]}}'),
        ('{\n "a": 1\n}', '{\n "a": 1,\n "k": {\n  "v": [\n   "x"\n  ]\n }\n}'),
    ],
)
def test_adding_a_key_in_the_habits_of_the_file(before, after):
    assert edited(before, lambda root: AddKey(root, "k", {"v": ["x"]}, before="b")) == after


def test_an_item_moves_to_a_key_with_its_comments():
    before = "m:\n-   role: system # why\n    content: x\n-   role: user\n"
    after = "s: |\n  a\n  b\nm:\n# why\n-   role: user\n-   role: assistant\n    content: z\n"

    def make(root):
        turns = root.get("m")
        return [
            RemoveItem(turns.items[0]),
            AddKey(root, "s", "a\nb\n", before="m"),
            AddItem(turns, 2, {"role": "assistant", "content": "z"}),
        ]

    assert edited(before, make) == after


def test_an_alias_is_edited_at_its_anchor_and_removed_at_its_site():
    text = "a: &n [x]\nb: [*n, 2]\n"
    assert edited(text, lambda root: swap(root.at(["b", 0, 0]), "x", "z")) == text.replace("x", "z")
    assert edited(text, lambda root: RemoveItem(root.at(["b", 0]))) == "a: &n [x]\nb: [2]\n"
    text = "a: &n no\nb: *n\n"
    assert edited(text, lambda root: SetValue(root.get("b"), "no")) == 'a: &n "no"\nb: *n\n'


def test_raw_text_keeps_its_line_ends():
    document = parse_text(Source("a.txt", "one\r\ntwo: # x"))
    result = apply_edits(document, [swap(document.roots[0], "e\nt", "ly\n\nT")]).document
    assert result.source.text == "only\r\n\r\nTwo: # x"


def test_a_word_cut_out_of_a_scalar_is_edited_in_that_scalar():
    text = "a: 1\nb: |\n  usr\n  <m role=usr>\n"
    start = text.rindex("usr")
    after = edited(text, lambda root: SetValue(Scalar.raw(root.source, start, start + 3), "user"))
    assert after == text.replace("=usr", "=user")


def test_a_splice_may_remove_a_comment_or_quote_a_broken_date():
    assert edited("a: 1 # c\n", lambda root: splice(root, " # c", "")) == "a: 1\n"
    quoted = edited("a: 2024-13-45\n", lambda root: splice(root, "2024-13-45", "'2024-13-45'"))
    assert quoted == "a: '2024-13-45'\n"


@pytest.mark.parametrize(
    ("text", "make", "reason"),
    [
        ("a: 1\n", lambda root: splice(root, "1", "2"), "more than the intended"),
        ("a: &n 1\n", lambda root: splice(root, "&n ", ""), "more than the intended"),
        ("a: 1\n", lambda root: splice(root, "1", "["), "no longer parse"),
        ("a: |+\n x\nb: 1\n\nc: 2\n", lambda root: RemoveKey(root.entry("b").key), "more than"),
        ("a: 1\nb: 2\n", lambda root: swap(root.entry("b").key, "b", "a"), "same key twice"),
        ("a: 1\n", lambda root: AddKey(root, "a", 2), "same key twice"),
        ("a: &n 1\nb: &n 2\nc: *n\n", lambda root: RemoveKey(root.entry("b").key), "anchor"),
        ("a: x\n", lambda root: ReplaceText(root.get("a"), 0, 2, ""), "outside the text"),
        ("a: xy\n", lambda r: [swap(r.get("a"), "xy", ""), swap(r.get("a"), "y", "")], "two edits"),
        ("a: x\n", lambda root: [SetValue(root.get("a"), n) for n in (1, 2)], "two edits"),
        ("a: x\n", lambda root: SetValue(parsed("a: y\n")[1].get("a"), 1), "not part of"),
        ("a: x\n", lambda root: RemoveItem(root.get("a")), "not an item"),
        ("a: x\n", lambda root: AbsorbComment(root.get("a")), "no comment"),
        ("[a: x]\n", lambda root: AddKey(root.items[0], "b", 1), "without braces"),
    ],
)
def test_refusals(text, make, reason):
    with pytest.raises(EditError, match=reason):
        edited(text, make)


def test_a_planner_that_lost_a_comment_would_be_caught(monkeypatch):
    monkeypatch.setattr(
        "promptlint.syntax.yaml.editing.replacing.beside", lambda layout, comment: ""
    )
    with pytest.raises(EditError, match="lose a comment"):
        edited("a: x # c\n", lambda root: SetValue(root.get("a"), "x\ny"))


def test_a_batch_defers_overlaps_and_skips_failures():
    document, root = parsed("a: one\nb: two\nc: three\n")
    a, b, c = (root.entry(key) for key in "abc")
    edits = [swap(a.value, "on", "On"), swap(a.value, "ne", "NE"), swap(b.key, "b", "a")]
    batch = apply_fixes(document, [Fix((edit,), True) for edit in (*edits, RemoveKey(c.key))])
    assert batch.document.source.text == "a: One\nb: two\n"
    assert (batch.applied, list(batch.refused)) == ([0, 3], [2])


def test_a_failing_fix_does_not_hold_up_one_that_overlaps_it():
    document, root = parsed("a: 1\nb: 2\n")
    fixes = [Fix((swap(root.entry("b").key, "b", name),), True) for name in "ac"]
    assert apply_fixes(document, fixes).document.source.text == "a: 1\nc: 2\n"


def test_many_edits_of_one_long_scalar():
    document, root = parsed("a: |\n" + "  x\u200by\n" * 3000)
    fixes = [Fix((ReplaceText(root.get("a"), n, n + 1, ""),), True) for n in range(1, 12000, 4)]
    assert apply_fixes(document, fixes).document.source.text == "a: |\n" + "  xy\n" * 3000


def test_the_splices_of_one_fix_are_minimal():
    document, root = parsed("a: |\n  Sure\n")
    [(span, text)] = Splicer(document).splices(Fix((SetValue(root.get("a"), "Sure"),), True))
    assert (span.start, span.end, text) == (4, 4, "-")


def test_a_file_that_does_not_parse_takes_only_splices():
    source = Source("a.yaml", "a: b: c\n")
    assert repair(source, [Splice(Span(source, 3, 7), "'b: c'")]).text == "a: 'b: c'\n"
    with pytest.raises(EditError, match="does not parse"):
        repair(source, [SetValue(parsed("a: 1")[1], 1)])


def test_dump_writes_a_readable_document():
    value = {"version": "1.0", "messages": [{"role": "user", "content": "{{a}}\nb\n"}]}
    expected = 'version: "1.0"\nmessages:\n  - role: user\n    content: |\n      {{a}}\n      b\n'
    assert dump(value) == expected


@pytest.mark.parametrize(
    ("written", "moved"),
    [
        (">-\n      One\n      two.\n\n      Three.", ">-\n  One\n  two.\n\n  Three."),
        ("|2+\n        One\n", "|2+\n    One\n"),
        ("'It''s\n      long'", "'It''s\n  long'"),
        ("One\n      two", "One\n  two"),
        ('"One\\ntwo"', '"One\\ntwo"'),
        ("'One\n two'", "'One two'"),
    ],
    ids=["folded", "indicators", "quoted", "plain", "escapes", "outdented"],
)
@pytest.mark.parametrize("empty", ["", "s:\n"], ids=["new key", "empty key"])
def test_a_text_that_is_moved_keeps_the_way_it_was_written(written, moved, empty):
    def move(root):
        item = root.get("m").items[0]
        text = item.get("c").value
        put = SetValue(root.get("s"), text) if empty else AddKey(root, "s", text, "m")
        return [put, RemoveItem(item)]

    assert edited(f"{empty}m:\n  - c: {written}\n  - x\n", move) == f"s: {moved}\nm:\n  - x\n"


def test_a_comment_in_brackets_becomes_text():
    after = edited("{a: Close #42 now\n}\n", lambda root: AbsorbComment(root.get("a")))
    assert after == '{a: "Close #42 now"\n}\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_folded_text_stays_wrapped_when_a_paragraph_is_added(newline):
    old = "a: >\n  You answer questions about our shop\n  and the things that we sell there.\n"
    first = "Keep each reply short, since most of our customers read it"
    second = "on a phone, and many of them while they are travelling."

    def make(root):
        return SetValue(root.get("a"), f"{root.get('a').value}\n{first} {second}\n")

    new = f"{old}\n\n  {first}\n  {second}\n"
    assert edited(old.replace("\n", newline), make) == new.replace("\n", newline)
