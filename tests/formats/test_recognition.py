"""Which files are prompts, in which format, and which pass in silence."""

import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from promptlint import formats
from promptlint.formats.registry import TEXT_FORMATS
from promptlint.formats.yaml_files import YAML_FORMATS
from promptlint.source.file import Source
from tests.support import lint, lint_file, rules

TURN = "messages:\n  - role: user\n    content: Sum up {{report}}\n"

PROMPTS = [
    ("messages", "a.prompt.yaml", TURN),
    ("messages", "a.yaml", TURN),
    ("messages", "a.prompt.yml", TURN + "model: anthropic/claude-sonnet-5-5\nmax_tokens: 9"),
    ("messages", "a.prompt.yml", TURN + "model: anthropic/claude-sonnet-5-5\nvariables: [report]"),
    ("github-models", "a.prompt.yml", TURN + "model: openai/gpt-4o"),
    ("github-models", ".github/prompts/a.prompt.yml", TURN),
    ("github-models", "a.yml", TURN + "modelParameters: {temperature: 0}"),
    ("promptfoo", "promptfooconfig.smoke.yaml", "providers: [echo]"),
    ("promptfoo", "eval.yaml", "prompts: ['Greet {{name}}']\nproviders: [echo]"),
    ("promptfoo", "chat.yaml", "- role: system\n  content: Be brief."),
    ("semantic-kernel", "a.yaml", "template: Greet {{$name}}\ninput_variables: [{name: name}]"),
    ("semantic-kernel", "a.prompt.yaml", "template: Greet {{name}}\ntemplate_format: handlebars"),
    ("langchain", "a.yaml", "_type: prompt\ntemplate: Greet {name}"),
    ("crewai", "a.yaml", "cook:\n  role: Cook\n  goal: Feed\n  backstory: Trained in Lyon"),
    ("crewai", "a.yaml", "menu:\n  description: Plan it\n  expected_output: A menu"),
    ("prompty", "a.prompty", "Be brief."),
    ("dotprompt", "a.prompt", "Be brief."),
    ("generic", "a.yaml", TURN + "owner: sales"),
    ("generic", "a.yaml", "template: Please greet {name} warmly\ninput_variables: [name]"),
    ("generic", "a.yaml", "llm:\n  systemPrompt: Be brief."),
    ("generic", "a.yaml", "system: Keep to the facts.\nuser: '{question}'"),
    ("generic", "a.yaml", "intro: You are a helpful assistant. Answer the question briefly."),
    ("generic", "a.yaml", "agent: You are a patient gardener.\nuses: [shell]"),
    ("generic", "prompts/a.yaml", "method: pairwise\nbody: 'Which is nearer: {a} or {b}'"),
    ("generic", "a.yaml", "prompt: Generate a haiku about rain"),
    ("generic", "a.yaml", "agents:\n  a:\n    model: auto\n    instruction: Talk like a sailor."),
    ("generic", "a.yaml", "team:\n  a: {role: Cook, goal: Feed, backstory: Trained in Lyon}"),
    ("generic", "a.yaml", "system: 请用简短的中文回答所有问题\nuser: '{question}'"),
    (
        "generic",
        "a.yaml",
        "prompts:\n  - id: a\n    text: Sum up {{x}}\nproviders: {a: {model: b}}",
    ),
    ("generic", "prompts.yaml", "greeting: Begrüße den Gast mit Namen"),
    ("generic", "src/prompts/de/greet.yaml", "greeting: Begrüße den Gast mit Namen"),
    ("generic", "a.prompt.yaml", "system: Hello"),
    ("generic", "a.yaml", "model: local\ncontext: You are Mirabel, keeper of the lighthouse."),
    ("generic", "personas/a.yaml", "name: Ines\nmodel: local\ncontext: Ines keeps a lighthouse."),
    ("generic", "bots/a.yaml", "name: a\npersonality:\n  tone: " + "Dry, and slow to praise. " * 4),
    ("generic", "agents/a/a.yml", "id: a\nllm: local\npersonality:\n  flaws: [说话总是太快了]"),
    (
        "generic",
        "skills/a.yaml",
        "name: a\ninstructions: Prüfe jede Rechnung und nenne danach alle Posten ohne Beleg.",
    ),
    (
        "generic",
        "a.yaml",
        "apiVersion: v1\nkind: Agent\nspec:\n  systemMessage: You are an SRE agent.",
    ),
]

LOOKALIKES = [
    (
        "ci.yml",
        "on: push\njobs:\n  a:\n    with:\n      system_prompt: You are an expert.\n",
    ),
    (
        "action.yml",
        "name: A\nruns:\n  using: node\ninputs:\n  prompt:\n    default: You are an expert.\n",
    ),
    ("api.yaml", "openapi: 3.1.0\nexample:\n  system_prompt: You are a helpful assistant.\n"),
    ("tape.yaml", "interactions:\n  - body:\n      system_prompt: You are a helpful assistant.\n"),
    (
        "compose.yaml",
        "services:\n  a:\n    image: a\n    environment:\n      SYSTEM_PROMPT: Be very brief.\n",
    ),
    (
        "site.yml",
        "- hosts: all\n  vars_prompt:\n    - name: a\n      prompt: Give the name of the host\n",
    ),
    ("config/locales/ui.yml", "ui:\n  system_prompt: The system prompt\n"),
    ("fr.yml", "fr:\n  form:\n    prompt: Veuillez choisir une des valeurs de la liste %{name}\n"),
    ("copier.yml", "name:\n  prompt: What should {project} be called\n  default: app\n"),
    ("Taskfile.yml", "tasks:\n  a:\n    prompt: Are you sure you want to release {{.VERSION}}?\n"),
    ("mail.yml", "welcome:\n  template: Hello {{name}}, and thank you for signing up today.\n"),
    ("game.yml", "messages:\n  denied: You are not allowed to do that, {player}.\n"),
    (
        "help.yml",
        "a:\n  installation_instructions: Follow the step by step guide, then write to us.\n",
    ),
    ("graph.yaml", "model: claude-2.1\nnodes:\n  a:\n    prompt: '{state.text}'\n"),
    ("cases.yaml", "- prompt: Summarize the following text in a line\n  expected: A line\n"),
    ("cases.yaml", "one:\n  description: Adds\n  input: 1 + 1\n  expected_output: two\n"),
    ("log.yaml", "- role: user\n  content: Good morning\n- role: assistant\n  content: Hello\n"),
    ("not-a-prompt.yaml", "greeting:\n  text: Good morning to you\n"),
    ("story.yml", "intro:\n  text: You are Mirabel, keeper of the lighthouse.\n"),
    ("characters/a.yml", "name: Ines\nmodel: ines.glb\nlore:\n  text: Ines keeps a lighthouse.\n"),
    ("personas/buyer.yml", "name: Ines\nneeds:\n  goal: Pay for the order in one step\n"),
    ("agents/host.yml", "name: probe\nalert:\n  message: The disk is nearly full\n"),
    ("chat.yml", "replies:\n  bot: You are now connected to the help desk.\n"),
    ("values.yaml", "bot:\n  system_prompt: {{ .Values.prompt }}\n"),
]


@pytest.mark.parametrize(("expected", "name", "content"), PROMPTS)
def test_formats(expected, name, content):
    linted = lint_file(content, name)
    assert {prompt.format for prompt in linted.loaded.prompts} == {expected}
    assert linted.findings == []


@pytest.mark.parametrize(("name", "content"), LOOKALIKES)
def test_lookalikes_are_skipped_even_when_broken(name, content):
    for text in (content, content + "  a: b: c\n", content.replace("\n  ", "\n\t", 1)):
        assert not lint_file(text, name, exclude_kinds=["settings"]).loaded.is_prompt_file


def test_the_reason_names_the_sign_or_the_kind():
    assert (
        "`system_prompt` on line 2"
        in lint_file("a: 1\nsystem_prompt: Be brief.", "a.yml").loaded.reason
    )
    assert lint_file(LOOKALIKES[0][1], "ci.yml").loaded.reason == "it is a CI workflow"


@pytest.mark.parametrize(
    ("content", "rule", "line"),
    [
        ("bot:\n  model: gpt-4o\n\tinstruction: Talk like a sailor.\n", "yaml-syntax", 3),
        ("a:\n  system_prompt: Answer in this form: short\n", "yaml-syntax", 2),
        (
            "a:\n  description: {{x}} is your task\n  expected_output: A list\n",
            "unquoted-placeholder",
            2,
        ),
        (
            "system_prompt: Be brief.\n<<<<<<< ours\na: 1\n=======\na: 2\n>>>>>>> b\n",
            "yaml-syntax",
            2,
        ),
        ("- role: system\n  content: Mind this: be brief\n", "yaml-syntax", 2),
        (b"system_prompt: Be brief, caf\xe9.\n", "encoding", 1),
    ],
)
def test_a_broken_file_that_reads_as_a_prompt_is_reported(content, rule, line):
    assert [(found.rule, found.line) for found in lint(content, "a.yaml")] == [(rule, line)]


@pytest.mark.parametrize(
    "content",
    [
        "{{- if .Values.bot }}\nsystem_prompt: You are a helpful assistant.\n{{- end }}\n",
        "{% for a in b %}\n- system_prompt: You are a helpful assistant.\n{% endfor %}\n",
        "name: {{ name }}-bot\nsystem_prompt: You are a helpful assistant.\n",
        "temperature: {{ heat }}\nsystem_prompt: Be brief.\nuser_prompt: {{ question }}\n",
        "You are a helpful assistant.\nNote: keep to this: short answers\n",
    ],
)
def test_templates_of_yaml_and_plain_prose_are_not_broken_yaml(content):
    assert rules(content, "prompts/a.yaml") == []


@pytest.mark.parametrize(
    "content",
    [
        "kind: Deployment\nmetadata:\n  namespace: kube-system\nspec:\n  template:\n    spec: {}\n",
        "spec:\n  templates:\n    - name: a\n      template: b\n      user: root\n",
        "# For instructions, see the manual.\non: push\njobs: {}\n",
    ],
)
def test_ordinary_yaml_is_not_parsed(content):
    assert formats.read(Source("a.yaml", content), formats.Hints("a.yaml")).document is None


def test_a_messages_file_does_not_import_the_generic_reader():
    script = (
        "import sys; from promptlint import formats; from promptlint.source.file import Source\n"
        f"assert formats.read(Source('a', {TURN!r}), formats.Hints('a.prompt.yaml')).prompts\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "promptlint.formats.messages" in loaded
    assert not {"promptlint.formats.generic", "promptlint.formats.promptfoo"} & set(loaded)


@pytest.mark.parametrize("name", ["a.prompt.yaml", "a.prompty"])
@pytest.mark.parametrize("content", ["", "\n\n"])
def test_an_empty_prompt_file_has_no_messages(name, content):
    assert rules(content, name) == ["no-messages"]


def test_a_file_in_a_markdown_fence_is_one_text():
    fenced = "```yaml\n%s: Answer in\u200b a line.\n```\n"
    found = lint(fenced % "system_prompt", "a.yml")
    assert [(each.rule, each.line) for each in found] == [("invisible-character", 2)]
    assert not lint_file(fenced % "title", "a.yml").loaded.is_prompt_file
    assert rules(fenced % "system_prompt", "a.prompt.yml") == ["yaml-syntax"]


def test_a_shells_prompt_file_is_no_prompt():
    assert not lint_file("PS1='{{ $ '", ".prompt").loaded.is_prompt_file


def test_documents_have_routes_of_their_own():
    prompts = lint_file(f"{TURN}---\nkind: other\n---\n{TURN}", "a.yaml").loaded.prompts
    assert [prompt.route for prompt in prompts] == ["", "#3"]


def test_include_forces_files_in(project):
    project.write(".promptlint.toml", 'include = ["texts/*"]')
    project.write("texts/a.yaml", "hello: Good\u200bday\n")
    project.write("texts/b.md", "# Title\n\nNote: good\u200bday: all\n")
    assert project.findings() == [
        ("texts/a.yaml", 1, "invisible-character"),
        ("texts/b.md", 3, "invisible-character"),
    ]


def test_the_configs_format_applies_to_prompt_files_only():
    assert (
        lint_file(TURN, "a.yaml", format="github-models").loaded.prompts[0].format
        == "github-models"
    )
    assert not lint_file(LOOKALIKES[0][1], "ci.yml", format="messages").loaded.is_prompt_file


_WORDS = """
    prompt prompts system user messages role content template input_variables variables name
    model models providers tests vars config id _type execution_settings modelParameters llm
    evaluators inputs input schema backstory goal description expected_output version options
    example_prompt scenarios defaultTest jsonSchema responseFormat provider sample
"""
_KEYS = st.sampled_from(_WORDS.split())
_LEAVES = st.sampled_from(
    [
        None,
        1,
        True,
        "",
        "user",
        "prompt",
        "chat",
        "claude-2.1",
        "You are a helpful {{bot}}",
        "file://a.txt",
    ]
)
_TREES = st.recursive(
    _LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=6)
)


@given(st.dictionaries(_KEYS, _TREES, max_size=6) | _TREES)
def test_every_reader_takes_any_shape(tree):
    for name in (*YAML_FORMATS, *TEXT_FORMATS):
        text = json.dumps(tree)
        text = f"---\n{text}\n---\nHello" if name in TEXT_FORMATS else text
        assert lint_file(text, "a.prompt.yaml", format=name).loaded.prompts
