import pytest

import promptlint
from tests.support import lint, rules

HI = "messages: [{role: user, content: Hi}]\n"
CLAUDE = "model: claude-haiku-4-5\n"


def content(written, head=""):
    return f"{head}messages:\n- role: user\n  content: {written}\n".encode()


@pytest.mark.parametrize(
    ("written", "rule"),
    [
        ("{{a}} and {{b}}", "unquoted-placeholder"),
        ("{{ user.name | upper }}", "unquoted-placeholder"),
        ("{question}", "unquoted-placeholder"),
        ("{{{a}}}", "unquoted-placeholder"),
        ("{{a}}\n    Summarise it.", "unquoted-placeholder"),
        ("\n    {{a}} and more", "unquoted-placeholder"),
        ("[{type: text, text: Hello, old friend}]", "comma-cuts-text"),
        ("Use the heading ## Summary first", "comment-cuts-text"),
        (r"""'Say "hi".\nThen stop.'""", "literal-escape"),
        (r'"Use \frac{a}{b}"', "invisible-character"),
        (">\n    # Role\n    You help.\n    # Rules\n    Be kind.", "folded-structure"),
        ("42", "coerced-scalar"),
        ("12:30", "coerced-scalar"),
        ("2026-01-31", "coerced-scalar"),
        ("2026-13-45", "yaml-syntax"),
        ("Post it in #general today", "comment-cuts-text"),
        ("Give the # of items", "comment-cuts-text"),
        ("Close order #{{id}}", "comment-cuts-text"),
        ("A long line that\n    ends on issue #7", "comment-cuts-text"),
        (r"Context:\n{{context}}\n\nAnswer", "literal-escape"),
        (r"First line\nSecond line", "literal-escape"),
        (">\n    Be brief.\\n\n    Be kind.", "literal-escape"),
        ("Steps\n    - one\n    - two", "folded-structure"),
        ('"Steps\n    1) one\n    2) two"', "folded-structure"),
        (">-\n    Like so\n    ```json\n    {}\n    ```", "folded-structure"),
        ("", "blank-text"),
        ("# Task", "blank-text"),
        ("[]", "blank-text"),
        ("[{type: text, text: ''}]", "blank-text"),
        ("\n    Question: why", "invalid-field"),
        ("[{text: Hi}]", "invalid-field"),
    ],
)
def test_faulty_content(written, rule):
    assert rules(content(written)) == [rule]


@pytest.mark.parametrize(
    "written",
    [
        '"No"',
        ">\n    Reply inside a\n    ```json code fence, with no prose.",
        ">\n    Use a single\n    ```python ... ``` block.",
        "|\n    \tIndented with a tab.",
        "[{text: Hello, type: text, citations: }]",
        "!!str 42",
        "!file prompt.txt",
        "Write it in C# please",
        "Be brief # the team asked for this",
        "Be brief. #legal",
        "Be brief #TODO reword",
        "Close the ticket  #4821 was the cause",
        r'"Real\nbreak, and a shown \\n"',
        r"Use \nabla and \neq in LaTeX",
        r"Open D:\notes\New and \\nas\News",
        r"Split on \n, or on '\n\n'",
        r"Separate lines with \n\n between them",
        '|\n    Reply {"text": "One.\\nTwo."}',
        "|\n    ```\n    printf Done.\\nNext\n    ```",
        ">\n    Steps:\n      - one\n      - two",
        '"Steps:\\n- one, which\n    wraps\\n- two"',
        '"Grades:\\n- A\\\n    \\ - good\\\n    \\ - fine"',
        ">\n    Steps:\n\n    - one\n\n    - two",
        ">\n    A sentence that wraps\n    - as it happens - at a dash.",
        ">\n    Either 1. this or 2. that,\n    on purpose.",
    ],
)
def test_good_content(written):
    assert rules(content(written)) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"version: 012\n{HI}", ["coerced-scalar"]),
        (f"version: 1.2\n{HI}", []),
        (f"version: 1.0\n{HI}", []),
        (f"version: next\n{HI}", ["invalid-field"]),
        (f"stop_sequences: [END, no]\n{HI}", ["coerced-scalar"]),
        (f"max_tokens: {{{{n}}}}\n{HI}", ["unquoted-placeholder"]),
        (f"max_tokens: !env LIMIT\n{HI}", []),
        (f"max_tokens: -1\n{HI}", ["invalid-field"]),
        (f"{CLAUDE}temperature: 1.5\n{HI}", ["invalid-field"]),
        (f"{CLAUDE}temperature: 5\n{HI}", ["invalid-field"]),
        (f"model: claude-opus-5-5\ntemperature: 5\n{HI}", ["invalid-field"]),
        (f"{CLAUDE}temperature: 1e-1\n{HI}", []),
        (f"{CLAUDE}max_tokens: 0\n{HI}", []),
        (f"{CLAUDE}max_tokens: 0\nstream: true\n{HI}", ["invalid-field"]),
        (f"{CLAUDE}tool_choice: auto\n{HI}", ["invalid-field"]),
        (f"model: llama3.2\ntool_choice: auto\nseed: 1\nstop: [x]\n{HI}", []),
        (f"{CLAUDE}effort: low\n{HI}", ["unknown-key"]),
        (f"model: llama3.2\nmodes: [a]\nmax_tokens: 5\nmin_tokens: 1\n{HI}", []),
        (CLAUDE + "messages: [{role: user, content: Hi, temperature: 1}]", ["unknown-key"]),
        (f"stop_sequences: ['\\n\\nQ:']\n{HI}", ["literal-escape"]),
        (
            "tools: [{name: a, input_schema: {type: object, properties: "
            f"{{b: {{type: string, enum: [maybe, no]}}}}}}}}]\n{HI}",
            ["coerced-scalar"],
        ),
        (
            "variables: [id]\nmessages:\n- role: user\n  content: Close #{{id}}",
            ["comment-cuts-text"],
        ),
        ("variables: [id]\n" + HI.replace("Hi", "'{{i\u200bd}}'"), ["invisible-character"]),
        ("variables: [नाम]\n" + HI.replace("Hi", "'{{नाम}}'"), []),
        ("variables: [a]\n" + HI.replace("Hi", r"'{{a}} \frac{{x}}{{y}} x^{{n}}'"), []),
        ("variables: [a]\n" + HI.replace("Hi", """'{{ ", ".join(a) }}'"""), []),
        (
            "variables: [a]\n" + HI.replace("Hi", "'{% fro x in a %}{% endfor %}'"),
            ["template-syntax"],
        ),
        (f"max_tokens: 5\nmax_token: 5\n{HI}", ["unknown-key"]),
        (f"maxTokens: 5\n{HI}", ["unknown-key"]),
        (f"mode: chat\nx-modle: 1\nowner: me\n{HI}", []),
        (f"system: #1 rule is kindness\n{HI}", ["comment-cuts-text"]),
        (f"system: ''\n{HI}", []),
        (f"system: ' '\n{HI}", ["blank-text"]),
        ("mesages: [{role: user, content: Hi}]", ["unknown-key"]),
        ("messages: [{role: user, contnet: Hi}]", ["unknown-key"]),
        ("messages: [{role: user, content: Hi, context: x}]", []),
        ("messages: [{content: Hi}]", ["invalid-field"]),
        ("messages: [Hi]", ["invalid-field"]),
        ("messages: Hi", ["invalid-field"]),
        ("messages:", ["no-messages"]),
        (CLAUDE, ["no-messages"]),
        ("", ["no-messages"]),
        ("# To be written.\n", ["no-messages"]),
        ("messages: [{role: User, content: Hi}]", ["invalid-role"]),
        ("messages: [{role: developer, content: Hi}]", []),
        (CLAUDE + "messages: [{role: developer, content: Hi}]", ["invalid-role"]),
        ("messages: [{role: user, content: Hi}, {role: assistant, content: ''}]", []),
        ("messages:\n- role: user\n  content: a\n  role: user\n  content: b", ["duplicate-key"]),
        ("messages:\n- role: user\n- content: a", ["invalid-field"]),
        ("messages:\n- role: user\n- role: user", ["invalid-field"] * 2),
        (f"x-a: &a {{top_k: 1}}\n<<: *a\ntop_k: 2\n{HI}", []),
    ],
)
def test_files(text, expected):
    assert rules(text) == expected


@pytest.mark.parametrize(("default", "flagged"), [("NO", 1), ("01234", 1), ("7", 0), ("true", 0)])
def test_a_default_that_would_be_pasted_in_another_spelling(default, flagged):
    text = content("Go to {{a}}", f"variables: {{a: {default}}}\n")
    assert rules(text) == ["coerced-scalar"] * flagged


def test_a_misspelt_key_is_an_error_only_when_nothing_can_be_sent():
    assert lint(f"temprature: 1\n{HI}")[0].severity == "warning"
    assert lint("messages: [{role: user, contnet: Hi}]")[0].severity == "error"


def test_strict():
    [found] = lint(f"owner: me\nx-team: us\n{HI}", strict=True)
    assert (found.rule, found.severity, found.line) == ("unknown-key", "error", 1)


def test_a_guessed_format_leaves_room_for_the_teams_loader():
    text = (
        "version: v2\nmax_tokens: ${LIMIT}\ntools: [search]\nmessages: [{role: human, content: Hi}]"
    )
    assert rules(text, "chat.yaml") == []


def test_an_image_whose_bytes_are_of_another_type():
    source = "{type: base64, media_type: image/jpeg, data: iVBORw0KGgoAAAA}"
    assert rules(content(f"[{{type: image, source: {source}}}]")) == ["invalid-field"]


def test_what_the_newer_api_version_refuses():
    text = content("[{type: text, text: Hi, citations: [{}]}]", CLAUDE)
    assert rules(text) == []
    assert rules(text, api_version="2026-10-21") == ["invalid-field"]


@pytest.mark.parametrize(
    ("head", "endpoint", "levels"),
    [
        ("", "auto", ["note"]),
        (CLAUDE, "auto", ["note"]),
        ("model: gpt-5.2\n", "auto", []),
        ("model: gpt-5.2\n", "prompt-tools", ["error"]),
        (CLAUDE, "messages", []),
    ],
)
def test_the_endpoint_sets_the_weight_of_the_prompt_tools_family(head, endpoint, levels):
    text = head + "messages: [{role: assistant, content: Hi}, {role: user, content: Hi}]"
    assert [found.severity for found in lint(text, endpoint=endpoint)] == levels


def test_a_tag_inside_a_beta_value_gets_a_note_since_it_is_not_rendered():
    [found] = lint(f"context_management: {{edits: [{{type: !env EDIT}}]}}\n{HI}")
    assert (found.rule, found.severity, found.span.text) == ("unknown-key", "note", "!env EDIT")
    [found] = lint(f"model: claude-opus-5\nmax_tokens: 200000\nbetas: [!env BETA]\n{HI}")
    assert (found.rule, found.severity) == ("unknown-key", "note")


@pytest.mark.parametrize("value", ["{{team}}", "No", "2024-13-45"])
def test_no_quotes_are_added_that_would_hide_text_after_a_hash(value):
    def has_safe_fix(rest):
        return any(found.repair and found.repair.safe for found in lint(content(value + rest)))

    assert not has_safe_fix(" #1 fan")
    assert has_safe_fix(" # a comment")


@pytest.mark.parametrize(
    "own",
    [
        "mcp_servers: [{name: files, command: npx}]",
        "mcp_servers: [{name: files, url: 'https://example.com'}]",
        "mcp_servers: [{type: stdio, name: files}]",
        "fallbacks: [{model: gpt-4o}]",
        "fallbacks: [{model: claude-haiku-4-5, retries: 2}]",
        "context_management: {strategy: trim}",
    ],
)
def test_a_teams_own_value_under_a_beta_key_is_no_error_and_is_not_sent(project, own):
    path = project.write("a.prompt.yaml", f"{CLAUDE}{own}\n{HI}")
    assert project.findings() == [("a.prompt.yaml", 2, "unknown-key")]
    assert promptlint.load(path).render().keys() == {"model", "messages"}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("system: &Co is our brand.", ["anchor-cuts-text"]),
        ("system: &voice You sell bicycles.", []),
        ("system: &voice be brief\nx-copy: *voice", []),
        ('system: &voice "be brief"', []),
        ("system: !inlcude voice.md", ["mistaken-tag"]),
        ("tools: !Include tools.json", ["mistaken-tag"]),
        ("system: !Important never quote a price.", ["mistaken-tag"]),
        ("system: !Sub You sell the bicycles of ${shop}.", []),
        ("system: !env VOICE", []),
    ],
)
def test_an_anchor_or_a_tag_at_the_start_of_a_text(line, expected):
    assert rules(f"{line}\nmessages: [{{role: user, content: Hi}}]\n") == expected
