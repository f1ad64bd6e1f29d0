"""The YAML formats with a known loader, apart from promptfoo."""

import pytest

from tests.support import lint, lint_file


def found(content, name="a.yaml"):
    return [(finding.rule, finding.severity, finding.line) for finding in lint(content, name)]


GITHUB = "model: openai/gpt-4o\nmessages:\n  - role: %s\n    content: %s\n"


@pytest.mark.parametrize(
    ("role", "content", "rest", "expected"),
    [
        ("System", "Hi {{a}}", "modelParameters: {max_tokens: 5}\ntestData: [{b: 1}]", None),
        ("usr", "Hi", "", ("invalid-role", "error", 3)),
        ("user", "Hi {{ a }}", "", ("placeholder-style", "warning", 4)),
        ("user", "[{type: text, text: Hi}]", "", ("invalid-field", "error", 4)),
        ("user", "Hi", "modelParameters: {top_p: 1}", ("unknown-key", "warning", 5)),
        ("user", "Hi", "modelParameters: {maxTokens: many}", ("invalid-field", "warning", 5)),
        ("user", "Hi", "responseFormat: yaml", ("invalid-field", "warning", 5)),
        ("user", "Hi", "responseFormat: json_schema", ("invalid-field", "warning", 5)),
        ("user", "Hi", 'jsonSchema: |\n  {"name": "a",\n  }', ("invalid-field", "warning", 7)),
        (
            "user",
            "Hi",
            "responseFormat: json_schema\njsonSchema: '{}'",
            ("invalid-field", "warning", 6),
        ),
        (
            "user",
            "Hi",
            "evaluators:\n- llm: {prompt: Judge it, modelId: anthropic/claude-3-opus-20240229}",
            ("retired-model", "error", 6),
        ),
    ],
)
def test_github_models(role, content, rest, expected):
    assert found(GITHUB % (role, content) + rest, "a.prompt.yml") == (
        [expected] if expected else []
    )


def test_github_models_text_that_a_script_fills_in():
    assert found(GITHUB % ("user", '"" # Set by the workflow'), ".github/a.yml") == []
    assert found(GITHUB % ("user", '""'), ".github/a.yml") == [("blank-text", "warning", 4)]


KERNEL = """
    template: |
      <message role="%s">Be brief.</message>
      <message role="user">Visit {{$%s}}</message>
    input_variables:
      - name: city
    execution_settings:
      default:
        %s
"""


@pytest.mark.parametrize(
    ("role", "name", "setting", "expected"),
    [
        ("system", "city", "temperature: 0", []),
        ("sytem", "city", "temperature: 0", [("invalid-role", "error", 2)]),
        ("system", "ciyt", "temperature: 0", [("undefined-variable", "warning", 3)]),
        ("system", "city", "model_id: claude-2.1", [("retired-model", "error", 8)]),
        ("system", "city", "temprature: 0", [("unknown-key", "warning", 8)]),
    ],
)
def test_semantic_kernel(role, name, setting, expected):
    assert found(KERNEL % (role, name, setting)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{#each towns}}{{ .Name }}{{/each}}", []),
        ("{{.towns}}", []),
        ("{{.towns}} {{.month}}", [("undefined-variable", "warning", 1)]),
        ("{{#each towns}}{{ .Name }}", [("template-syntax", "error", 1)]),
    ],
)
def test_semantic_kernel_s_handlebars_takes_a_leading_dot(text, expected):
    rest = "template_format: handlebars\ninput_variables: [{name: towns}]"
    assert found(f"template: 'Visit {text}'\n{rest}") == expected


def test_a_role_inside_a_template_is_fixed_in_place(project):
    project.write("a.yaml", KERNEL % ("sytem", "city", "temperature: 0"))
    project.run("fix", "--unsafe")
    assert '<message role="system">Be brief.' in project.read("a.yaml")


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("template: Visit {city}, as {{JSON}}", []),
        ("template: Visit {city} in {month}", [("undefined-variable", "warning", 3)]),
        ("template: Visit {city} in {month}\npartial_variables: {month: May, day: x}", []),
        ("template: Visit {city} }", [("template-syntax", "error", 3)]),
        ("template: Visit {{city}}\ntemplate_format: mustache", []),
        ("template: Visit {{city}}\ntemplate_format: jinja2", [("invalid-field", "error", 4)]),
        ("template_path: elsewhere.txt", []),
    ],
)
def test_langchain(rest, expected):
    assert found("_type: prompt\ninput_variables: [city]\n" + rest) == expected


def test_langchain_few_shot_and_its_example_have_their_own_variables():
    outer, example = lint_file("""
        _type: few_shot
        input_variables: [word]
        prefix: Give the opposite.
        suffix: "Word: {word}"
        example_prompt: {_type: prompt, input_variables: [a, b], template: "{a} and {b}"}
    """).loaded.prompts
    assert (outer.variable_names(), example.variable_names()) == (["word"], ["a", "b"])


def test_langchain_template_in_a_file(project):
    project.write("a.yaml", "_type: prompt\ninput_variables: [city]\ntemplate_path: a.txt")
    project.write("a.txt", "Visit\n{ciyt}")
    assert project.findings() == [("a.txt", 2, "undefined-variable")]


AGENT = "cook:\n  role: Cook\n  goal: 'Feed {guests} as {\"json\": 1}'\n  backstory: Lyon\n  %s\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("llm: claude_llm", []),
        ("llm: anthropic/claude-3-opus-20240229", [("retired-model", "error", 5)]),
        ("llm: {model: claude-sonnet-5-5, temperature: 0}", [("sampling-unsupported", "error", 5)]),
        ("allow_delegaton: true", [("unknown-key", "warning", 5)]),
    ],
)
def test_crewai(line, expected):
    assert found(AGENT % line) == expected
    assert lint_file(AGENT % line, "a.yaml").loaded.prompts[0].variable_names() == ["guests"]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.prompt.yml",
            "model: anthropic/claude-opus-5\nmodelParameters: {temperature: 0, maxTokens: 999999}\n"
            "messages: [{role: user, content: Hi}]",
            [("sampling-unsupported", "warning", 2), ("max-tokens-limit", "warning", 2)],
        ),
        (
            ".github/a.prompt.yml",
            "model: claude-sonnet-4.5\nmessages: [{role: user, content: Hi}]",
            [],
        ),
        (
            "a.prompty",
            "---\nmodel: {id: claude-opus-5, options: {temperature: 0}}\n---\nuser:\nHi",
            [("sampling-unsupported", "warning", 2)],
        ),
    ],
)
def test_what_a_runtime_repairs_or_ignores_is_no_error(name, text, expected):
    assert found(text, name) == expected
