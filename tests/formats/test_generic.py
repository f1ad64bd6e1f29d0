"""Prompts, models and variables in layouts of a team's own."""

import pytest

from tests.support import lint, lint_file, rules

RETIRED = "claude-3-opus-20240229"
SYSTEM = "system_prompt: Be brief.\n"


def prompts(content, name="a.yaml"):
    return lint_file(content, name).loaded.prompts


def found(content, name="a.yaml"):
    return [(finding.rule, finding.line) for finding in lint(content, name)]


def test_pairs_at_any_depth():
    first, second = prompts("""
        steps:
          plan: {system: Plan the trip., user: "To {city}"}
          book:
            prompt: {system: Book the trip., user: "In {{ month }}"}
    """)
    assert (first.route, second.route) == ("steps.plan", "steps.book")
    assert [message.role for message in second.conversation] == ["system", "user"]
    assert (first.variable_names(), second.variable_names()) == (["city"], ["month"])


def test_a_flat_table_is_divided_by_its_keys():
    table = """
        plan_system: Plan the trip.
        plan_user: To {city} please
        book_system: Book the trip.
        farewell: Wish them a good trip.
    """
    assert [(p.route, len(p.texts)) for p in prompts(table, "prompts.yaml")] == [
        ("plan", 2),
        ("book_system", 1),
        ("farewell", 1),
    ]


def test_chat_lists_in_other_spellings():
    (prompt,) = prompts("""
        prompts:
          - name: chat
            messages:
              - {type: system, content: Be brief.}
              - "{{ history }}"
              - human: Hello there
              - {role: AI, text: Hello}
    """)
    assert [message.role for message in prompt.messages] == ["system", "", "user", "assistant"]
    assert (prompt.name, len(prompt.texts)) == ("chat", 4)


def test_only_a_slip_is_a_wrong_role():
    chat = "owner: a\nchat:\n- {role: system, content: Be brief.}\n- {role: %s, content: Hello}"
    assert found(chat % "usr") == [("invalid-role", 4)]
    assert found(chat % "narrator") == []


def test_descriptions_samples_and_schemas_are_not_texts():
    (prompt,) = prompts("""
        system_prompt: Be brief.
        description: Closes ticket number #1
        tests: [{prompt: What is the time}]
        schema: {properties: {a: {hint: One of the three values}}}
    """)
    assert [text.value for text in prompt.texts] == ["Be brief."]


@pytest.mark.parametrize(
    ("line", "rule"),
    [
        ("user: {{question}}", "unquoted-placeholder"),
        ("user: Close #42 and tell the customer", "comment-cuts-text"),
        ("assistant: no", "coerced-scalar"),
        ("user: Answer {{question} now", "template-syntax"),
    ],
)
def test_faults_in_texts(line, rule):
    assert found(SYSTEM + line) == [(rule, 2)]


@pytest.mark.parametrize(
    "place",
    [
        "model: %s",
        "judge_model_id: anthropic/%s",
        "metadata: {provider: anthropic, model: %s}",
        "model: {name: %s}",
        "llm: {provider: anthropic, default: %s}",
        "fallback: {models: [gpt-5.5, %s]}",
        "model: gpt-5.5,%s",
        "models: {slow: {model: %s}}",
        "provider: anthropic:%s",
    ],
)
def test_a_model_is_found_wherever_it_is_kept(place):
    (finding,) = lint(SYSTEM + place % RETIRED, "a.yaml")
    assert (finding.rule, finding.line) == ("retired-model", 2)
    assert (place % RETIRED)[finding.column - 1 : finding.end_column - 1].endswith(RETIRED)


@pytest.mark.parametrize(
    "place",
    [
        "pricing: [{model: %s}]",
        "tested_models: [%s]",
        "provider: bedrock\nmodel: %s",
        "openrouter: {model: %s}",
        "base_url: http://localhost:4000\nmodel: %s",
        "runtime: {provider: copilot}\nstep: {model: %s}",
        "notes: %s",
    ],
)
def test_a_model_that_is_not_called_on_anthropics_api(place):
    assert found(SYSTEM + place % RETIRED) == []


def test_prompts_get_their_models_through_a_table():
    read = prompts("""
        model: gpt-5.5
        models:
          quick: {model: claude-haiku-4-5}
        agents:
          a: {model: quick, instruction: Talk like a sailor.}
          b: {instruction: Talk like a judge.}
    """)
    assert [[call.model.value for call in p.calls] for p in read] == [
        ["claude-haiku-4-5"],
        ["gpt-5.5"],
    ]


def test_parameters_count_beside_their_model():
    model = SYSTEM + "model: claude-sonnet-5-5\n"
    assert found(model + "temperature: '0.2'") == [("sampling-unsupported", 3)]
    assert found(model + "top_k: 5") == []


@pytest.mark.parametrize(
    ("layout", "judged"),
    [
        ("model: @\nmodel_kwargs: {temperature: 0.2}", True),
        ("model: {name: @, parameters: {temperature: 0.2}}", True),
        ("model: {name: @}\ngenerationConfig: {temperature: 0.2}", True),
        ("llm: {model: @}\ntemperature: 0.2", True),
        ("model: @\ntemperature: 1\nparams: {temperature: 0.2}", False),
        ("model: @\njudge_params: {temperature: 0.2}", False),
        ("model: @\nconfig: {model: gpt-5.2, temperature: 0.2}", False),
        ("model: gpt-5.2\ntemperature: 0.2\nproviderConfig: {model: @}", False),
        ("llm: {model: @}\njudge: {model: gpt-5.5}\ntemperature: 0.2", False),
        ("reviewer: {model: @}\ntemperature: 0.2", False),
        ("llm: {model: @}\nmax_tokens: 900000", False),
        ("model: claude-haiku-4-5\nparameters: {temperature: 21}", False),
    ],
)
def test_parameters_one_mapping_away_count_unless_they_are_anothers(layout, judged):
    expected = ["sampling-unsupported"] if judged else []
    assert rules(SYSTEM + layout.replace("@", "claude-sonnet-5-5"), "a.yaml") == expected


@pytest.mark.parametrize("key", ["blog/prompt-tips.md", "/docs/prompts/", "prompt_caching"])
def test_an_index_of_pages_about_prompts_is_no_prompt(key):
    summary = "The article shows how caching cuts the cost of long requests to a model. " * 3
    assert prompts(f"{key}:\n  hash: 3512\n  summary: {summary}\n") == []


def test_a_last_assistant_turn_is_a_prefill_only_after_the_input():
    chat = """
        owner: a
        model: claude-sonnet-5-5
        messages:
          - {role: user, content: "Label %s"}
          - {role: assistant, content: Label}
    """
    assert rules(chat % "{{text}}", "a.yaml") == ["prefill-unsupported"]
    assert rules(chat % "this example", "a.yaml") == []


@pytest.mark.parametrize(
    "declaration",
    [
        "variables: [city, month]",
        "variables: {city: {type: str}, month: {type: str}}",
        "variables: {required: [city], optional: [month]}",
        "arguments: [{name: city}, {name: month}]",
        "inputs: {type: object, properties: {city: {}, month: {}}}",
    ],
)
def test_declared_variables(declaration):
    (finding,) = lint(f"system_prompt: Visit {{city}} in {{mnoth}}.\n{declaration}", "a.yaml")
    assert (finding.rule, finding.severity) == ("undefined-variable", "warning")


def test_model_parameters_are_not_variables():
    assert found("system_prompt: Visit {{city}}.\nparameters: {temperature: 1}") == []


def test_a_version_counts_only_beside_the_text():
    assert prompts("version: 2\n" + SYSTEM)[0].version.value == "2"
    assert prompts("version: 2\nbot:\n  " + SYSTEM)[0].version is None


@pytest.mark.parametrize(
    "text",
    [
        'system: Be brief.\nuser: "{{question}}"',
        'template: "Shorten: {{text}}"',
        'system_prompt: "{{persona}}"',
        "prompt: Say hi",
    ],
)
def test_a_short_text_beside_a_model(text):
    assert found(f"model: {RETIRED}\n{text}") == [("retired-model", 1)]


@pytest.mark.parametrize("key", ["prompt", "template"])
def test_a_short_text_beside_variables(key):
    text = f'variables: [text]\n{key}: "Shorten this: {{{{txet}}}}"'
    assert found(text) == [("undefined-variable", 2)]


def test_a_migration_judges_the_parameters_of_an_unnamed_model():
    text = SYSTEM + "temperature: 0.2\n"
    assert rules(text, "a.yaml", model="claude-opus-5") == ["sampling-unsupported"]
    assert rules(text + "provider: openai", "a.yaml", model="claude-opus-5") == []


def test_the_body_of_a_web_request_is_not_a_text():
    (prompt,) = prompts(SYSTEM + "post: {url: a, body: The review is ready for you}")
    assert len(prompt.texts) == 1


def test_no_prompt_runs_on_an_embedding_model():
    prompt, _ = prompts(SYSTEM + "chat: {model: gpt-5.5}\nsearch: {model: text-embedding-3-small}")
    assert [call.model.value for call in prompt.calls] == ["gpt-5.5"]
