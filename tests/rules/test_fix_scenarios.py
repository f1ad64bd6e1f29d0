"""A safe fix never guesses, and a broken prompt never passes in silence."""

import json

import pytest

from tests.support import lint, rules

HI = "messages: [{role: user, content: Hi}]\n"
PROMPTFOO = "providers: [anthropic:messages:claude-sonnet-4-6]\ntests: []\nprompts: [%s]\n"
CONFLICT = "<<<<<<< HEAD\nBe brief.\n=======\nBe long.\n>>>>>>> topic\n"


def found(text, name="a.prompt.yaml"):
    return [(f.rule, f.severity, f.fix) for f in lint(text.encode(), name)]


def said(text, head=""):
    return f"{head}messages: [{{role: user, content: {json.dumps(text, ensure_ascii=False)}}}]\n"


@pytest.mark.parametrize(
    ("entry", "fix"),
    [
        ("system: Note: be brief", "safe"),
        ("system: You are a helpful assistant: be brief", "safe"),
        ("system: Summarise the following content: {{a}}", "safe"),
        ("system: Reply in this form: name: value", "safe"),
        ("system: {{who}} wrote: {{text}}", "safe"),
        ("system: Customer name: {{who}}", "safe"),
        ("system: *Never* guess", "safe"),
        ("system: [INST] Be brief", "safe"),
        ("system: [the guide](guide.md) has the rules", "safe"),
        ("system: tone: calm", "unsafe"),
        ("system: Be brief. top_k: 5", "unsafe"),
        ("system: Be brief. owner: Ada", "unsafe"),
        ("system: Do this:\n  1. Read\n  2. Write", "unsafe"),
        ("system: * one\n  * two", "unsafe"),
        ("stop_sequences: [a, b] c", "unsafe"),
        ("metadata: {a: b} c", "unsafe"),
        ("system: |\n  Read this.\nContext: {{a}} and more", "unsafe"),
        ("system: You are a guide model: claude-haiku-4-5", None),
        ("name: walk description: Plans a walk", None),
        ("system: Be brief user: {{question}}", None),
        ("system: > You plan walks.", None),
        ("system: |- Note: be brief", None),
        ("system: |Be brief.", None),
        ("system: - Note: be brief", None),
        ("x-a: &base Hi\nsystem: *base, and be brief: always", None),
        ("x-a: &base Hi\nsystem: *base. Be *very* brief.", None),
    ],
)
def test_quotes_are_safe_only_around_plain_text(entry, fix):
    [finding] = lint(f"{entry}\n{HI}")
    assert (finding.severity, finding.fix) == ("error", fix)


@pytest.mark.usefixtures("both_loaders")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_one_fix_quotes_every_value_and_nothing_inside_other_values(line_end):
    entry = """\
  agent {n}:  # One of many
    <<: *base
    system_prompt: |
      Keep: this: as it is
    notes: "Keep
      this: too: please"
    below:
      |
      Keep: this: also
    tools: [
      a, b
    ]
    examples:
    - {{{{a}}}} and more
    user_prompt: Task {n}: go
      on and on
"""
    entries = "".join(entry.format(n=n) for n in range(20))
    text = f"base: &base {{}}\nagents: &all\n{entries}".replace("\n", line_end)
    [finding] = lint(text.encode(), "prompts.yaml")
    quoted = [edit.span.text[:4] for edit in finding.repair.edits]
    assert (finding.fix, quoted) == ("safe", ["{{a}", "Task"] * 20)


def test_one_guess_makes_the_whole_repair_unsafe():
    text = f"system: Note: be brief\ndescription: tone: calm\n{HI}"
    assert found(text) == [("yaml-syntax", "error", "unsafe")]


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        (f"system:\xa0Be brief.\n{HI}", "safe"),
        (f"system:\u3000|\n  Keep: this: as it is\n{HI}", "safe"),
        ("messages:\n-\xa0role: user\n  content: Hi\n", "safe"),
        (f"system\xa0: Be brief.\n{HI}", None),
        (f"{HI}metadata:\n\xa0\xa0user_id: me\n", None),
    ],
)
def test_a_space_that_is_not_one(text, fix):
    [finding] = [f for f in lint(text.encode()) if f.rule == "yaml-syntax"]
    assert (finding.span.text.isspace(), finding.fix) == (True, fix)
    assert fix is None or len(finding.repair.edits) == 1


def test_a_no_break_space_in_text_is_text():
    assert rules(f"system: |\n  note:\xa0be brief\ndescription: Question\xa0? Oui\n{HI}") == []


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (f"system: Answer as form #12 requires.\n{HI}", "comment-cuts-text"),
        ("messages: [{role: user, content: Name rivers, longest first}]", "comma-cuts-text"),
        (said("ri\u200bvers"), "invisible-character"),
        (said("OrlÃ©ans"), "mojibake"),
        (said("Hi {{a}", "modelParameters: {topP: 1}\n"), "template-syntax"),
        (said("{% if a %}{% elfi b %}{% endif %}"), "template-syntax"),
        (
            "tools: [{name: a, input_schema: {type: object, properties: "
            f"{{b: {{type: string, enum: [maybe, no]}}}}}}}}]\n{HI}",
            "coerced-scalar",
        ),
    ],
)
def test_a_guess_or_a_change_of_the_request_is_unsafe(text, rule):
    assert [(name, fix) for name, _, fix in found(text)] == [(rule, "unsafe")]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("a", '"a"', ("warning", "safe")),
        ("{a: [1]}", "{a: [1]}", ("warning", "safe")),
        ("{a: [1]}", "{a: [1.0]}", ("error", None)),
        ("1", '"1"', ("error", None)),
        ("[!a b]", "[!c b]", ("error", None)),
    ],
)
def test_a_repeated_key(first, second, expected):
    assert found(f"x-a: {first}\nx-a: {second}\n{HI}") == [("duplicate-key", *expected)]


def test_an_equal_key_is_an_error_where_the_loader_refuses_it():
    text = "description: a\ndescription: a\n" + PROMPTFOO % "Name a walk"
    assert found(text, "promptfooconfig.yaml") == [("duplicate-key", "error", "safe")]


def test_anchors_belong_to_one_document():
    assert rules(f"system: &a R&D, R&D\n{HI}---\nsystem: &a Hi\n{HI}") == []
    assert rules(f"x-a: &a {{b: &a 1}}\n{HI}") == ["duplicate-anchor"]


@pytest.mark.parametrize(
    ("body", "severities"),
    [
        (CONFLICT * 2, ["error", "error"]),
        (f"```\n{CONFLICT}```\n", ["error"]),
        ("Be brief.\n>>>>>>> 3fa9c21 (Shorten it)\n", ["error"]),
        (f"Note any conflicts of interest.\n{CONFLICT}", ["error"]),
        (f"Resolve this merge conflict:\n{CONFLICT}", ["warning"]),
        (f"Resolve this merge conflict:\n```\n{CONFLICT}```\n", []),
        ("<<<<<<< SEARCH\nold\n=======\nnew\n>>>>>>> REPLACE\n", []),
        ("Title\n=======\n", []),
    ],
)
@pytest.mark.parametrize("name", ["a.prompty", "a.prompt"])
def test_conflict_markers(name, body, severities):
    expected = [("conflict-marker", severity, None) for severity in severities]
    assert found(f"---\nname: a\n---\n{body}", name) == expected


def test_conflict_markers_that_yaml_folds_into_a_quoted_text():
    assert rules(f'system: "You plan.\n{CONFLICT}  Go."\n{HI}') == ["conflict-marker"]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Translate {text} into {language}.", 2),
        ("Reply to this: {userInput}", 1),
        ("Sum it up.\n{text}\n<notes>{notes}</notes>", 2),
        ("Reply with:\n{verdict}", 0),
        ("Read {{text}} and name {topic}.", 1),
        ("Use this format: {city}, {country}", 0),
        ("Call /users/{id} or `f {name}` with the set {x}", 0),
        ('Greet them with "Hello {name}".', 0),
        ("{% raw %}Keep {this} as it is{% endraw %} {{ a }}", 0),
    ],
)
def test_single_braces_that_nothing_fills(text, count):
    findings = rules(PROMPTFOO % json.dumps(text), "promptfooconfig.yaml")
    assert findings == ["placeholder-style"] * count


def test_a_renamed_variable_is_one_finding():
    text = said("{{a}} Answer this: {question}", "variables: [a, input]\n")
    assert found(text) == [("undefined-variable", "warning", "unsafe")]


def test_doubled_braces_are_made_single(project):
    project.write("a.prompt.yaml", said('{{a}} {{"b": {{"c": {{a}} }}}}.', "variables: [a]\n"))
    assert project.run("fix", "--unsafe").code == 0
    assert json.dumps('{{a}} {"b": {"c": {{a}} }}.') in project.read("a.prompt.yaml")


@pytest.mark.parametrize("text", ['Read {a} and reply {{"b": 1}}', 'Reply {{"b": 1}}'])
def test_doubled_braces_that_format_may_undouble(text):
    assert rules(said(text)) == []


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (r"Name a walk\nand give its length", 1),
        (r"Name a walk,\nbriefly.", 1),
        (r"Show that ab\neq cd and ab\nleq cd", 0),
        (r"Open the docs\notes folder, or conf\nginx now", 0),
        (r"Read logs\nsteps.txt first", 0),
    ],
)
def test_an_escape_between_two_words(text, count):
    assert rules(f"system: {text}\n{HI}") == ["literal-escape"] * count


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Use the get_tides tool.", 1),
        ("Use the tool `tide`.", 1),
        ("Use the `tides` tool, the search tool and the `grep` tool.", 0),
        ("There is no `get_tides` tool.", 0),
    ],
)
def test_tools_that_the_text_names(text, count):
    tools = "tools: [{name: tides, input_schema: {type: object}}]\n"
    assert rules(said(text, tools)) == ["undefined-tool"] * count
    assert rules(said(text)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A IRMÃ—disse ele, e a MAÇÃ•PERA", []),
        ("DESCRIPCIÃ“N", ["mojibake"]),
        ("From \u2067{{a}}\u2069\u2068{{b}}\u2069.", []),
        ("Greet \u2068{{name}} warmly", ["invisible-character"]),
        ("Greet \u202e{{name}}\u202c", ["invisible-character"] * 2),
    ],
)
def test_characters_that_are_meant(text, expected):
    assert rules(said(text)) == expected
