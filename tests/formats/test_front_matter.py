"""Prompty and Dotprompt: a header, then a body."""

import pytest

from tests.support import lint, lint_file


def found(content, name):
    return [(finding.rule, finding.line) for finding in lint(content, name)]


def turns(content, name):
    (prompt,) = lint_file(content, name).loaded.prompts
    return [(message.role, message.blocks[0].text.value) for message in prompt.messages]


@pytest.mark.parametrize("name", ["a.prompty", "a.prompt"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_positions_in_header_and_body(name, newline):
    text = "# Licence\n\n---\nmodel: claude-2.1\n---\nHello\n---\nGood\u200bday\n"
    findings = lint(text.replace("\n", newline).encode(), name)
    assert [(f.rule, f.line, f.column) for f in findings] == [
        ("retired-model", 4, 8),
        ("invisible-character", 8, 5),
    ]


@pytest.mark.parametrize("name", ["a.prompty", "a.prompt"])
def test_broken_headers(name):
    assert found("---\nmodel: a\nHello\n", name) == [("yaml-syntax", 1)]
    assert found("---\nmodel: a: b\n---\nHello\n", name) == [("yaml-syntax", 2)]


def test_fixes_reach_header_and_body(project):
    project.write(
        "a.prompty", b"---\r\nmodel: claude-2.1\r\n---\r\nusr:\r\nGood\xe2\x80\x8bday\r\n"
    )
    project.run("fix", "--unsafe")
    assert project.read("a.prompty").endswith("\r\n---\r\nuser:\r\nGoodday\r\n")
    assert project.findings() == []


def test_prompty_turns():
    body = 'Be brief.\n# User[name="a"]:\nList these\nusers:\nnow\nassistant:\n'
    assert turns(body, "a.prompty") == [
        ("system", "Be brief."),
        ("user", "List these\nusers:\nnow"),
    ]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("inputs: {city: {type: string}}", []),
        ("inputs: [{name: city, kind: string}]\ntemplate: {format: {kind: nunjucks}}", []),
        ("inputs: [{name: town}]\nsample: {city: Rome}", [("unused-variable", 2)]),
        ("inputs: {citty: Rome}", [("undefined-variable", 5)]),
        ("inputs: ${file:inputs.json}", []),
        ("model: {id: '${env:MODEL}'}", []),
        ("model: {configuration: {type: anthropic, name: claude-2.1}}", [("retired-model", 2)]),
        ("model: {id: claude-sonnet-5-5, options: {topP: 0.5}}", [("sampling-unsupported", 2)]),
        ("model: {options: {maxOutputToken: 5}}", [("unknown-key", 2)]),
    ],
)
def test_prompty_headers(header, expected):
    assert found(f"---\n{header}\n---\nuser:\nVisit {{{{city}}}}\n", "a.prompty") == expected


def test_prompty_prefill():
    text = "---\nmodel: claude-sonnet-5-5\n---\nuser:\nHi\nassistant:\nHello\n"
    assert found(text, "a.prompty") == [("prefill-unsupported", 6)]
    assert found(text + "{% for turn in history %}{{ turn }}{% endfor %}", "a.prompty") == []


def test_dotprompt_turns():
    body = '{{role "system"}}Be brief.{{history}}{{role "user"}}Hi{{role "model"}}Hello'
    assert turns(body, "a.prompt") == [
        ("system", "Be brief."),
        ("user", "Hi"),
        ("assistant", "Hello"),
    ]
    assert found(body.replace('"user"', '"usr"'), "a.prompt") == [("invalid-role", 1)]


@pytest.mark.parametrize(
    ("schema", "expected"),
    [
        ("{'city?': string, 'tags(array, some)': string}", []),
        ("{type: object, properties: {city: {}, tags: {}}}", []),
        ("{city: string, tagz: string}", [("undefined-variable", 5)]),
        ("{city: string, '(*)': any}", []),
        ("Registered", []),
    ],
)
def test_dotprompt_schemas(schema, expected):
    text = f"---\ninput:\n  schema: {schema}\n---\nVisit {{{{city}}}} {{{{json tags}}}}"
    assert found(text, "a.prompt") == expected


@pytest.mark.parametrize(
    "content",
    [
        "# Title\n\n---\nDo this: that: and more\n---\nThen stop.\n",
        "---\ndataset: a\nitems: [b]\n",
        'Fill {name} into {{"a": 1}}, then run find -exec rm {} +\n',
        "---\nmodel: a\n---\n",
    ],
)
def test_other_uses_of_the_prompt_suffix(content):
    assert found(content, "a.prompt") == []
