"""`promptlint list`."""

from tests.support import fake_key

TRIAGE = """
    name: triage
    version: 1.2.0
    model: claude-opus-4-5
    messages: [{role: user, content: "Sort {{ticket}} by how urgent it is."}]
"""
EVAL = "prompts: [Hello there]\nproviders: [openai:gpt-5.5, anthropic:claude-2.1]"


def test_json(project):
    project.write("a.prompt.yaml", TRIAGE)
    project.write("promptfooconfig.yaml", EVAL)
    project.write("z.prompt", "Greet {{name}}")
    result = project.run("list", "--format", "json")
    triage, evaluation, plain = result.json
    status = {"model": "claude-opus-4-5", "status": "deprecated", "retirement": "2027-01-22"}
    assert result.code == 0
    assert triage == {
        "path": "a.prompt.yaml",
        "line": 1,
        "name": "triage",
        "version": "1.2.0",
        "format": "messages",
        **status,
        "models": [status],
        "variables": ["ticket"],
        "tokens": 9,
    }
    assert [model["status"] for model in evaluation["models"]] == ["retired", "active"]
    assert evaluation["model"] == "anthropic:claude-2.1"
    assert (plain["model"], plain["models"], plain["variables"]) == (None, [], ["name"])


def test_table(project):
    project.write("a.prompt.yaml", TRIAGE)
    project.write("promptfooconfig.yaml", EVAL)
    project.write(".env.example", "A_MODEL=gpt-5.5\nB_MODEL=claude-2.1\nC_MODEL=gpt-5.5")
    assert [" ".join(line.split()) for line in project.run("list").out.splitlines()] == [
        "a.prompt.yaml (messages)",
        "1 triage ~9 Sort {{ticket}} by how urgent it is. "
        "claude-opus-4-5 (deprecated until 2027-01-22)",
        "variables: ticket",
        "",
        "promptfooconfig.yaml (promptfoo)",
        "1 prompts.0 ~3 Hello there anthropic:claude-2.1 (retired since 2025-07-21)",
        "openai:gpt-5.5 (active)",
        "",
        "Other calls and model ids",
        "claude-2.1 (retired since 2025-07-21)",
        ".env.example:2 B_MODEL",
        "gpt-5.5 (active)",
        ".env.example:1 A_MODEL",
        ".env.example:3 C_MODEL",
        "",
        "2 prompts and 3 model ids in 3 files; 2 on a retired model; 1 on a deprecated model.",
    ]


def test_the_day_and_the_configs_model(project):
    project.write(".promptlint.toml", 'model = "claude-opus-4-5"')
    project.write("a.prompt", "Hello")
    (listed,) = project.run("list", "--format", "json", "--as-of", "2027-02-01").json
    assert (listed["model"], listed["status"]) == ("claude-opus-4-5", "retired")


def test_a_broken_file_is_named_and_the_rest_listed(project):
    project.write("a.prompt.yaml", TRIAGE)
    project.write("b.prompt.yaml", "messages: a: b")
    result = project.run("list", "--format", "json")
    assert len(result.json) == 1
    assert result.err.startswith("b.prompt.yaml:1: not listed")


def test_an_empty_folder(project):
    assert project.run("list").code == 2
    assert project.run("list", "--allow-empty", "--format", "json").json == []


def test_credentials_are_masked(project):
    key = fake_key()
    project.write("a.prompt.yaml", TRIAGE.replace("triage", key).replace("claude-opus-4-5", key))
    for reporter in ("text", "json"):
        shown = project.run("list", "--format", reporter).out
        assert "a.prompt.yaml" in shown
        assert key[20:] not in shown


def test_the_estimate_counts_the_tools_that_are_loaded(project):
    for name, more in (("a", "description: %s"), ("b", "defer_loading: true, description: %s")):
        tool = "{name: find, input_schema: {type: object}, " + more % ("word " * 400) + "}"
        project.write(f"{name}.prompt.yaml", f"tools: [{tool}]\nmessages: []")
    loaded, deferred = (each["tokens"] for each in project.run("list", "--format", "json").json)
    assert 500 < loaded < 550
    assert deferred == 0
