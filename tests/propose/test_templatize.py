import json
import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from promptlint.propose.apply.naming import Names, style_of
from promptlint.rendering import load
from tests.propose.helpers import apply, extracted, patches

CITY = extracted(CITY_NAME="Oslo")


@pytest.fixture(autouse=True)
def _repository(project):
    project.init()


@pytest.fixture
def templatize(project, server):
    def templatize(name, content, answer=CITY, *flags):
        project.write(name, content)
        server.script(answer)
        result = project.run("fix", "--templatize", name, *flags)
        assert result.code == 0, result.err
        header = apply(project).split("diff --git")[0]
        assert project.findings(name, "--endpoint", "messages") == []
        return project.read(name), header

    return templatize


def native(text, head=""):
    return f"{head}messages:\n  - role: user\n    content: {json.dumps(text)}\n"


@pytest.mark.parametrize(
    ("head", "text", "expected"),
    [
        ("", "Visit Oslo", "Visit {{CITY_NAME}}"),
        ("", "{{ who }} visits Oslo", "{{ who }} visits {{ city_name }}"),
        ("", "{{firstName}} visits Oslo", "{{firstName}} visits {{cityName}}"),
        ("", "{{CITY_NAME}} or Oslo", "{{CITY_NAME}} or {{CITY_NAME_2}}"),
        ("template_format: format\n", "{who} {{Oslo}}", "{who} {{{city_name}}}"),
        ("template_format: dollar\n", "$who: Oslo, $$5", "$who: ${city_name}, $$5"),
        (
            "variables: [who]\n",
            "{% if who %}Oslo{% endif %}",
            "{% if who %}{{ city_name }}{% endif %}",
        ),
    ],
)
def test_the_files_own_language_and_habits(project, templatize, head, text, expected):
    before = load(project.write("a.prompt.yaml", native(text, head)))
    after, _ = templatize("a.prompt.yaml", native(text, head))
    assert yaml.safe_load(after)["messages"][0]["content"] == expected
    values = dict.fromkeys(before.variables, "x")
    assert load("a.prompt.yaml").render(**values) == before.render(**values)


@pytest.mark.parametrize(
    "names",
    [
        "\n  - a  # first\n  # then\n  - b",
        "\n- a  # first\n- b",
        " [a,  # first\n  b]",
        " [a, b]  # both",
    ],
)
def test_a_list_of_names_becomes_a_mapping_with_its_comments(templatize, names):
    after, _ = templatize("a.prompt.yaml", native("{{a}} {{b}} Oslo", f"variables:{names}\n"))
    assert yaml.safe_load(after)["variables"] == {
        "a": {},
        "b": {},
        "city_name": {"default": "Oslo"},
    }
    assert re.findall("#.*", after) == re.findall("#.*", names)


def test_line_ends_and_the_byte_order_mark_stay(templatize):
    content = "\ufeffmessages:\r\n  - role: user\r\n    content: Oslo is nice\r\n"
    after, _ = templatize("a.prompt.yaml", content.encode())
    assert after == (
        "\ufeffvariables:\r\n  CITY_NAME:\r\n    default: Oslo\r\nmessages:\r\n  - role: user\r\n"
        '    content: "{{CITY_NAME}} is nice"\r\n'
    )


def test_only_the_named_places_and_whole_words_change(templatize):
    answer = extracted(LANG={"value": "German", "places": ["in German about"]}, N="5")
    after, _ = templatize("a.prompt.yaml", native("5 in German about German cars of 2.5 t"), answer)
    assert "{{N_VALUE}} in {{LANG}} about German cars of 2.5 t" in after


@pytest.mark.parametrize(
    ("head", "text", "value"),
    [
        ("", "Tell {{who}} of Oslo", "Tell {{who}}"),
        ("template_format: jinja\n", "{% raw %}Bergen{% endraw %} Oslo", "Bergen"),
        ("template_format: jinja\n", "{{ who | default('Bergen') }} Oslo", "Bergen"),
        ("template_format: handlebars\n", "{{#each who}}Bergen{{/each}} Oslo", "Bergen"),
    ],
)
def test_a_value_that_cannot_be_a_variable_is_dropped(templatize, head, text, value):
    after, header = templatize("a.prompt.yaml", native(text, head), extracted(BAD=value, C="Oslo"))
    assert "cannot be a variable" in header
    assert yaml.safe_load(after)["messages"][0]["content"].startswith(text.removesuffix("Oslo"))


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (extracted(CITY="Paris"), "`CITY` is not in the prompt"),
        (extracted(CITY={"value": "Oslo", "places": ["at Oslo"]}), "is not in the prompt"),
        (extracted(TRIP={"value": "Oslo", "value_end": "back"}), "more than once"),
    ],
)
def test_a_value_that_is_not_found_is_rejected(project, server, answer, said):
    project.write("a.prompt.yaml", native("To Oslo, from Oslo and back"))
    server.script(answer)
    result = project.run("fix", "--templatize")
    assert (result.code, len(server.requests), patches(project)) == (1, 2, [])
    assert said in result.err


def test_text_that_an_alias_shares_is_left_alone(templatize):
    content = "system: &a About Oslo\nx-copy: *a\n" + native("Visit Oslo")
    after, _ = templatize("a.prompt.yaml", content)
    assert yaml.safe_load(after)["x-copy"] == "About Oslo"
    assert "Visit {{CITY_NAME}}" in after


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        (
            "a.prompty",
            "---\nmodel: {id: m}\n---\nuser:\nVisit Oslo\n",
            "---\nmodel: {id: m}\ninputs:\n  CITY_NAME:\n    kind: string\n    default: Oslo\n"
            "---\nuser:\nVisit {{ CITY_NAME }}\n",
        ),
        (
            "a.prompt",
            "---\ninput:\n  schema:\n    who: string\n---\n{{who}} visits Oslo\n",
            "---\ninput:\n  schema:\n    who: string\n    city_name?: string\n  default:\n"
            "    city_name: Oslo\n---\n{{who}} visits {{city_name}}\n",
        ),
        (
            "a.yaml",
            "template_format: semantic-kernel\ntemplate: Visit Oslo\n",
            "template_format: semantic-kernel\ntemplate: Visit {{$CITY_NAME}}\ninput_variables:\n"
            "  - name: CITY_NAME\n    default: Oslo\n    is_required: false\n",
        ),
        (
            "a.yaml",
            "template_format: semantic-kernel\ntemplate: Take {{$who}} to Oslo\n",
            "template_format: semantic-kernel\ntemplate: Take {{$who}} to {{$city_name}}\n"
            "input_variables:\n  - name: who\n  - name: city_name\n    default: Oslo\n"
            "    is_required: false\n",
        ),
        (
            "promptfooconfig.yaml",
            "prompts:\n  - Take {{who}} to Oslo\nproviders: [echo]\ntests:\n  - vars: {who: me}\n",
            "prompts:\n  - Take {{who}} to {{city_name}}\nproviders: [echo]\ndefaultTest:\n"
            "  vars:\n    city_name: Oslo\ntests:\n  - vars: {who: me}\n",
        ),
    ],
)
def test_defaults_go_where_the_runtime_reads_them(templatize, name, content, expected):
    after, header = templatize(name, content)
    assert after == expected
    assert "MUST" not in header


@pytest.mark.parametrize(
    ("text", "requests"),
    [
        ("{{json this indent=2}}", 0),
        ("{{#each a}}{{json @root}}{{/each}}", 0),
        ("{{#each a}}{{this}}{{/each}} Do this now.", 1),
    ],
)
def test_a_template_that_prints_all_its_input_is_skipped(project, server, text, requests):
    project.write("a.prompt", f"---\nmodel: m\n---\nVisit Oslo. {text}\n")
    server.script(CITY)
    project.run("fix", "--templatize")
    assert len(server.requests) == len(patches(project)) == requests


NO_DEFAULTS = [
    (
        "prompts.yaml",
        "version: 1.2.0\nvariables: [who]\ntemplate: Plan a trip for {who} to Oslo in May.\n",
        "version: 2.0.0\nvariables: [who, city_name]\n"
        "template: Plan a trip for {who} to {city_name} in May.\n",
    ),
    (
        "a.yaml",
        "_type: prompt\ninput_variables: [who]\ntemplate: Take {who} to Oslo\n",
        "_type: prompt\ninput_variables: [who, city_name]\ntemplate: Take {who} to {city_name}\n",
    ),
    (
        "tasks.yaml",
        "plan:\n  description: Take {who} to Oslo\n  expected_output: A plan for Oslo\n",
        "plan:\n  description: Take {who} to {city_name}\n"
        "  expected_output: A plan for {city_name}\n",
    ),
    (
        "a.prompt.yml",
        "model: openai/gpt-4o\nmessages:\n  - role: user\n    content: Take {{who}} to Oslo\n",
        "model: openai/gpt-4o\nmessages:\n  - role: user\n"
        "    content: Take {{who}} to {{city_name}}\n",
    ),
]


@pytest.mark.parametrize(("name", "content", "expected"), NO_DEFAULTS)
def test_with_no_place_for_defaults_it_takes_unsafe(
    project, server, templatize, name, content, expected
):
    project.write(name, content)
    result = project.run("fix", "--templatize", name)
    assert (result.code, server.requests, patches(project)) == (0, [], [])
    assert re.search("skipped: .*defaults.*`--unsafe`", result.err)
    after, header = templatize(name, content, CITY, "--unsafe")
    assert after == expected
    assert "Callers MUST now pass" in header
    assert '#   city_name = "Oslo"\n' in header


@pytest.mark.parametrize(
    ("suggested", "existing", "expected"),
    [
        ("target language", [], "TARGET_LANGUAGE"),
        ("CUSTOMER_ID", ["first-name"], "customer-id"),
        ("customerID", ["FirstName"], "CustomerId"),
        ("AÑO", ["x"], "ano"),
        ("言語", [], "VALUE"),
        ("NO", ["x"], "no_value"),
        ("2ND}}", [], "VALUE_2_ND"),
    ],
)
def test_names(suggested, existing, expected):
    assert Names(existing).choose(suggested, style_of(existing)) == expected


PIECES = st.sampled_from(
    ["a", " ", "\n", "\n  ", "é😀", ": ", " #", "'", '"', "\\", "- ", "no", "1.10"]
)
TEXTS = st.lists(PIECES, max_size=8).map("".join)


@settings(max_examples=15)
@given(TEXTS, TEXTS, st.sampled_from(["|", ">", '"', "'", None]))
def test_whatever_the_value_the_prompt_renders_as_before(project, server, inside, tail, style):
    text = f"Read ({inside}) now{tail}"
    body = yaml.dump({"messages": [{"role": "user", "content": text}]}, default_style=style)
    path = project.write("a.prompt.yaml", body.encode())
    server.script(extracted(DOC={"value": "(", "value_end": ")"}))
    assert project.run("fix", "--templatize", "--select", "template").code == 0
    apply(project)
    assert load(path).render()["messages"][0]["content"] == text
    assert load(path).render(DOC="it")["messages"][0]["content"] == f"Read it now{tail}"
