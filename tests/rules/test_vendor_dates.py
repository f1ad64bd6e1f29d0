"""What a date means on each host: the level of its finding, its words, and its fix."""

import subprocess
import sys

import pytest

from tests.support import ROOT, lint

pytestmark = pytest.mark.usefixtures("project")  # An empty folder, with no other file to consult.

TURN = "messages: [{role: user, content: Hi}]\n"


def only(model, **options):
    (finding,) = lint(f"model: '{model}'\n{TURN}", **options)
    return finding


@pytest.mark.parametrize(
    ("model", "level", "words", "fixed"),
    [
        ("gpt-4", "error", "`gpt-4` was retired on 2026-10-23, so requests fail", True),
        ("gpt-4o-2024-05-13", "error", "retired on 2026-10-23", True),
        ("gpt-4o-2024-08-06", "warning", "stops working on 2027-01-14", True),
        ("gpt-4o-search-preview", "error", "requests fail", False),
        ("gpt-3.5-turbo-instruct", "error", "requests fail", False),
        ("dall-e-3", "error", "requests fail", False),
        ("ft:gpt-4-0613:shop::8x", "error", "Fine-tune a newer one", False),
        ("models/gemini-2.0-flash", "error", "on the Gemini API was retired", True),
        ("gemini-2.5-flash", "warning", "`gemini-3.5-flash-lite` answers in its place", True),
        ("vertex_ai/gemini-2.5-flash", "warning", "only projects that already use it", True),
        ("gemini-3-pro-preview", "warning", "not known to fail on both", True),
        ("gemini/gemini-3-pro-preview", "error", "requests fail", True),
        ("gemini/gemini-4-argon", "warning", "the date is not confirmed", True),
        ("gemini/text-embedding-004", "error", "embed what you have stored anew", False),
        ("text-embedding-005", "warning", "on Vertex is deprecated", False),
        ("groq/llama3-8b-8192", "warning", "on Groq was retired", False),
        ("mistral-large-2411", "warning", "Write `mistral-large-4`", False),
        ("grok-4-fast", "warning", "on xAI's API was retired", False),
        ("claude-3-haiku@20240307", "warning", "on Vertex was retired on 2026-08-23", False),
        ("us.anthropic.claude-sonnet-4-20250514-v1:0", "warning", "on Bedrock was retired", False),
    ],
)
def test_what_follows_a_date(model, level, words, fixed):
    finding = only(model)
    assert words in f"{finding.message} {finding.help}"
    assert (finding.severity, bool(finding.fix)) == (level, fixed)


@pytest.mark.parametrize(
    "model",
    [
        *("azure/gpt-4", "openrouter/openai/gpt-4", "ollama/gpt-4", "google/gemini-1.5-pro"),
        *("gpt-35-turbo", "gpt-oss-20b", "gpt-5.5", "gpt-7", "gemini-flash-latest", "ada"),
        *("gemini-2.5-flash-lite", "gemini-2.5-flash-live", "gemini-embedding-001"),
    ],
)
def test_ids_that_get_nothing(model):
    assert lint(f"model: {model}\n{TURN}") == []


def test_a_date_warns_from_180_days_ahead_and_only_a_sure_one_becomes_an_error():
    assert lint(f"model: gpt-4o\n{TURN}", as_of="2026-07-17") == []
    assert only("gpt-4o", as_of="2026-07-18").rule == "deprecated-model"
    assert only("gpt-4o", as_of="2027-01-14").severity == "error"
    assert only("gemini/gemini-3.1-flash-lite", as_of="2028-01-01").severity == "warning"


@pytest.mark.parametrize(
    ("model", "level"),
    [
        ("gpt-4o", "error"),
        ("gemini/gemini-3.1-flash-lite", "warning"),
        ("us.anthropic.claude-opus-4-1-20250805-v1:0", "warning"),
    ],
)
def test_retirement_error_days_promotes_only_a_date_that_may_become_an_error(model, level):
    assert only(model, retirement_error_days=180).severity == level


@pytest.mark.parametrize(
    ("model", "meant"),
    [
        ("gpt-5.4-minni", "gpt-5.4-mini"),
        ("gpt-5-5", "gpt-5.5"),
        ("gemini-3.8-flsh", "gemini-3.8-flash"),
    ],
)
def test_a_near_miss(model, meant):
    finding = only(model)
    assert (finding.rule, finding.help) == ("unknown-model", f"Write `{meant}`.")


def test_a_teams_own_layout_does_not_show_the_host():
    layout = "system_prompt: You are a careful guide.\nmodel: gpt-4\n"
    (finding,) = lint(layout, "agent.yaml")
    assert finding.help.endswith(
        "because the file does not show which server its loader sends it to."
    )
    assert [found.severity for found in lint(f"{layout}provider: openai", "a.yaml")] == ["error"]
    on_vertex = layout.replace("gpt-4", "gemini-1.5-pro") + "project: a\nlocation: b"
    assert [found.severity for found in lint(on_vertex, "a.yaml")] == ["warning"]
    assert lint(f"{layout}provider: azure_openai", "agent.yaml") == []


@pytest.mark.parametrize("name", ["a.prompt.yaml", "agent.yaml"])
def test_the_default_of_a_variable_is_judged(name):
    line = "model: ${MODEL:-claude-2.1}"
    (finding,) = lint(f"{line}\nsystem: You are a careful guide.\n{TURN}", name)
    assert (finding.rule, finding.severity) == ("retired-model", "error")
    assert line[finding.column - 1 : finding.end_column - 1] == "claude-2.1"


def test_an_entry_of_the_config_is_anthropics_unless_it_says_vendor():
    models = {
        "house": {"sampling": "none"},
        "gpt-5.5": {"vendor": "openai", "retired": "2026-12-01"},
        "gpt-9": {"vendor": "openai", "prefill": False},
    }
    found = lint(f"model: house\ntemperature: 0.2\n{TURN}", models=models)
    assert [finding.rule for finding in found] == ["sampling-unsupported"]
    assert only("gpt-5.5", models=models).severity == "error"
    prefill = "messages: [{role: user, content: Hi}, {role: assistant, content: So}]"
    assert lint(f"model: gpt-9\n{prefill}", models=models) == []


def test_a_scan_says_when_the_catalogue_is_old(project):
    project.write("a.prompt.yaml", f"model: claude-opus-5-6\n{TURN}")
    old = "The model catalogue of 2026-12-24 is 91 days old"
    assert old in project.run("check", "--as-of", "2027-03-25").err
    assert "catalogue" not in project.run("check", "--as-of", "2027-03-24").err
    assert "catalogue" not in project.run("check", "a.prompt.yaml", "--as-of", "2027-03-25").err


def test_models_shows_each_vendor_on_one_screen(project):
    overview = project.run("models").out
    assert len(overview.splitlines()) < 45
    assert "2027-01-14: gpt-4.1, gpt-4.1-mini, gpt-4o, gpt-4o-mini (move to gpt-6-luna)" in overview
    rows = [line.split() for line in project.run("models", "google").out.splitlines()]
    assert ["gemini-2.5-pro", "2026-12-01", "routed", "gemini-3.8-flash"] in rows
    assert ["gemini-2.5-pro", "2026-10-20", "limited", "gemini-3.8-flash"] in rows
    records = {row["id"]: row for row in project.run("models", "--format", "json").json}
    assert (records["gpt-4o"]["vendor"], records["gpt-4o"]["status"]) == ("openai", "deprecated")


def test_a_vendors_data_is_read_only_when_one_of_its_ids_is_met():
    program = (
        "from promptlint.catalog import builtin_catalog, dates\n"
        "for id in 'claude-opus-5-6', 'llama3', 'gpt-4o':\n"
        "    builtin_catalog().resolve(id)\n"
        "    print(dates.rows.cache_info().currsize)"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["0", "0", "1"]
