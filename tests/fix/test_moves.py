"""Moves to another model: `--from`, and what is left for a person."""

import pytest

import promptlint
from tests.support import TODAY, run

OLD, NEW = "claude-opus-4-5", "claude-sonnet-5-6"
MOVE = ("--from", OLD, "--model", NEW)
TURN = "messages: [{role: user, content: Hi}]\n"
CALL = "import anthropic\nanthropic.Anthropic().messages.create(model=ID, top_k=4, **rest)\n"
WARM = "temperature: 0.2\n"


def on(model, more=""):
    return f"model: {model}\nmax_tokens: 4000\n{more}{TURN}"


def summary(*arguments):
    result = run("fix", "--unsafe", *arguments)
    listed = (result.out + result.err).partition("Still to look at:\n")[2]
    return listed.partition("The move leaves live code")[0]


@pytest.mark.parametrize(
    "wanted", [OLD, f"anthropic/{OLD}-20251101", "deprecated", f"retired,{OLD}"]
)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (f"{OLD}-20251101", NEW),
        (f"anthropic/{OLD}", f"anthropic/{NEW}"),
        (f"eu.anthropic.{OLD}-20251101-v1:0", f"eu.anthropic.{NEW}"),
        ("anthropic/claude-opus-4.5", "anthropic/claude-sonnet-5.6"),
        ("claude-opus-4-6", "claude-opus-4-6"),
    ],
)
def test_from_takes_a_model_in_any_spelling(project, wanted, old, new):
    project.write("a.prompt.yaml", on(old))
    assert project.run("fix", "--unsafe", "--from", wanted, "--model", NEW).code == 0
    assert project.read("a.prompt.yaml") == on(new)


def test_from_makes_only_the_repairs_of_the_move(project):
    faulty = 'stop_sequences: [" "]\nsystem: "a\u200bb"\n'
    others = [on(NEW, WARM), on("claude-haiku-4-5", WARM + faulty), on("claude-2.1"), WARM + TURN]
    project.write("a.prompt.yaml", "---\n".join([on(OLD, WARM + faulty), *others]))
    report = project.run("check", "--format", "json", *MOVE).json["findings"]
    assert [(f["line"], f["rule"]) for f in report if f["fix"]] == [(3, "sampling-unsupported")]
    assert f"fix --unsafe {' '.join(MOVE)}` repairs 1" in project.run("check", *MOVE).out
    assert project.run("fix", *MOVE).out.startswith("a.prompt.yaml:3:1: error")
    project.run("fix", "--unsafe", *MOVE)
    assert project.read("a.prompt.yaml") == "---\n".join([on(NEW, faulty), *others])


def test_a_move_raises_only_the_versions_of_the_files_that_it_changes(project):
    project.init().write("a.prompt.yaml", "version: 1\n" + on(OLD))
    project.write("b.prompt.yaml", "version: 1\n" + on(NEW))
    project.commit()
    project.write("b.prompt.yaml", "version: 1\n" + on(NEW, "system: Be brief.\n"))
    project.run("fix", "--unsafe", *MOVE)
    assert [project.read(f"{name}.prompt.yaml")[:10] for name in "ab"] == [
        "version: 2",
        "version: 1",
    ]


def test_a_comment_about_the_old_model_goes_with_it(project):
    project.write("a.prompt.yaml", on(f"{OLD}  # promptlint: ignore[deprecated-model]"))
    project.run("fix", "--unsafe", *MOVE)
    assert project.read("a.prompt.yaml") == on(NEW)


def test_a_move_to_a_deprecated_model_stops_there(project):
    project.write("a.prompt.yaml", on("claude-2.1"))
    project.run("fix", "--unsafe", "--from", "retired", "--model", OLD)
    assert project.read("a.prompt.yaml") == on(OLD)


def test_prompts_on_the_model_of_the_config_are_moved(project):
    project.init().write(".promptlint.toml", f'model = "{OLD}"\n')
    project.write("a.prompt.yaml", WARM + TURN)
    assert ".promptlint.toml:1" in summary("a.prompt.yaml", *MOVE)
    assert project.read("a.prompt.yaml") == TURN


def test_list_and_the_function_take_from(project):
    project.write("a.prompt.yaml", on(OLD, WARM) + "---\n" + on("claude-haiku-4-5", WARM))
    for flags, models in [(MOVE[:2], [OLD]), (MOVE, [NEW, "claude-haiku-4-5"])]:
        assert [p["model"] for p in project.run("list", "--format", "json", *flags).json] == models
    [finding] = promptlint.check(model=NEW, from_models=["deprecated"], as_of=TODAY)
    assert (finding.line, finding.rule) == (3, "sampling-unsupported")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--from", OLD], "`--from` needs `--model`"),
        (["--from", "depreciated", "--model", NEW], "Did you mean `deprecated`?"),
        (["--from", "claude-opsu-4-5", "--model", NEW], f"Did you mean `{OLD}"),
        (["--from", "gpt-2", "--model", NEW], "is not a model in the catalogue"),
        (["--from", ",", "--model", NEW], "needs a model's id"),
    ],
)
def test_a_wrong_from_changes_nothing(project, flags, message):
    project.write("a.prompt.yaml", on(OLD))
    result = project.run("fix", "--unsafe", *flags)
    assert (result.code, project.read("a.prompt.yaml")) == (2, on(OLD))
    assert message in result.err


def test_a_move_says_when_it_takes_active_models_too_or_nothing(project):
    project.write("a.prompt.yaml", on(OLD))
    flags = "fix", "--unsafe", "--diff", "--model", NEW
    assert "--from" not in project.run(*flags).err
    assert "No prompt was moved off retired." in project.run(*flags, "--from", "retired").err
    project.write("b.prompt.yaml", on("claude-haiku-4-5"))
    assert "active ones: claude-haiku-4-5-20251001. `--from ID`" in project.run(*flags).err


TOOL = "tools: [{name: a, input_schema: {type: object}}]\ntool_choice: {type: any}\n"
BUDGET = "thinking: {type: enabled, budget_tokens: 1024}\n"


@pytest.mark.parametrize(
    ("text", "target", "topic", "place"),
    [
        (on(OLD, TOOL), NEW, "no longer forces a tool", "4"),
        (on(OLD, TOOL), "claude-opus-4-8", None, None),
        (on(OLD).replace("4000", "50"), NEW, "thinks by default", "2: it is 50"),
        (on(OLD).replace("4000", "50"), "claude-opus-5", "thinks by default", "2: it is 50"),
        (on(OLD).replace("4000", "50"), "claude-opus-4-8", None, None),
        (on("claude-opus-5-5").replace("4000", "50"), NEW, None, None),
        (on(OLD, BUDGET), NEW, "budget was dropped", "3: it was 1024"),
        (on(OLD, BUDGET), "claude-opus-4-6", None, None),
        (on(OLD).replace("}]", "}, {role: assistant, content: A}]"), NEW, "fix --improve", "3"),
        (on(f"{OLD}@20251101"), "claude-haiku-4-5", "keep their own dates", "1: Vertex"),
        (on(OLD, WARM), NEW, None, None),
    ],
)
def test_what_is_left_to_look_at(project, text, target, topic, place):
    project.write("a.prompt.yaml", text)
    dry = summary("--diff", "--model", target)
    assert summary("--model", target) == dry
    if topic is None:
        assert dry == ""
    else:
        heading, line = dry.splitlines()
        assert topic in heading
        assert line == f"    a.prompt.yaml:{place}"


def test_mentions_are_found_in_any_text_file_that_git_does_not_ignore(project, monkeypatch):
    project.init().write("prompts/a.prompt.yaml", on(OLD, f"{WARM}# Tuned on {OLD}.\n"))
    project.write("kept.log", f"us.anthropic.{OLD}-20251101-v1:0\n")
    project.commit()
    project.write(".gitignore", "*.log\n")
    project.write("ignored.log", OLD)
    project.write("image.bin", b"\0" + OLD.encode())
    project.write(
        "main.go", "claude-opus-4-6\nclaude-opus-4\nanthropic.ModelClaudeOpus4_5_20251101\n"
    )
    project.git("config", "color.grep", "always")
    monkeypatch.chdir("prompts")
    lines = summary("--diff", "--verbose", *MOVE).splitlines()
    assert [line.strip() for line in lines if line.startswith("    ")] == [
        "../main.go:3: ClaudeOpus4_5",
        f"a.prompt.yaml:3: {OLD}",
        f"../kept.log:1: {OLD}",
    ]


def test_a_long_list_is_counted_and_shows_every_file_first(project):
    project.write("a.prompt.yaml", on(OLD))
    project.write("a.go", f"{OLD}\n" * 20)
    project.write("z.go", OLD)
    lines = summary("--diff", *MOVE).splitlines()
    assert lines[-2:] == [f"    z.go:1: {OLD}", "    and 16 more; `--verbose` shows all"]
    assert summary("--diff", "--verbose", *MOVE).count(".go:") == 21


def test_without_git_the_search_is_said_to_be_missing(project, monkeypatch):
    project.write("a.prompt.yaml", on(OLD))
    monkeypatch.setenv("PATH", "")
    assert "git could not search" in project.run("fix", "--unsafe", *MOVE).out


def test_a_setting_in_a_spelling_that_we_do_not_know_is_left_and_named(project):
    ids = [OLD, f"us.anthropic.{OLD}-20251101-v1:0", "claude-opus-4.5", f"my-proxy/{OLD}"]
    project.write("a.prompt.yaml", on(OLD))
    ids.append(f"arn:aws:bedrock:us-east-1:1:application-inference-profile/{OLD}")
    project.write(".env.example", "".join(f"A{n}_MODEL={id}\n" for n, id in enumerate(ids)))
    left = summary(*MOVE)
    after = [line.partition("=")[2] for line in project.read(".env.example").splitlines()]
    assert after == [NEW, f"us.anthropic.{NEW}", *ids[2:]]
    assert [f".env.example:{n}" in left for n in range(1, 6)] == [False, *[True] * 4]


def test_sampling_settings_beside_a_moved_id_are_named(project):
    project.write("config.py", f'MODEL = "{OLD}"\nTEMPERATURE: float = 0.2\n')
    project.write("app.py", CALL.replace("ID", "config.MODEL"))
    left = summary("--diff", *MOVE)
    assert "    config.py:2: TEMPERATURE\n" in left
    assert "app.py:2: `claude-sonnet-5-6` has no sampling settings" in left
    assert "config.py" not in summary("--diff", "--from", OLD, "--model", "claude-opus-4-6")


@pytest.mark.parametrize("client", ["Anthropic", "AnthropicBedrock", "AnthropicVertex"])
def test_a_call_with_a_dynamic_model_is_judged_unless_from_leaves_it_out(project, client):
    project.write("app.py", CALL.replace("ID", "chosen").replace("Anthropic", client))
    refused = [("app.py", 2, "sampling-unsupported")]
    assert project.findings("--model", NEW) == refused
    assert project.findings(*MOVE) == []
    assert project.findings(*MOVE, "--from", "dynamic") == refused


def test_a_near_retirement_is_an_error_that_no_baseline_hides(project):
    project.write("a.prompt.yaml", on(OLD))
    project.run("check", "--write-baseline", "known.json")
    project.write(".promptlint.toml", 'baseline = "known.json"\nretirement-error-days = 21\n')
    assert project.run("check", "--as-of", "2026-12-31", "--quiet") == (0, "", "")
    result = project.run("check", "--as-of", "2027-01-01")
    assert result.code == 1
    assert "error[deprecated-model]" in result.out
    assert "`retirement-error-days`" in result.out


def test_the_replacement_in_the_config_chooses_where_fix_goes(project):
    project.write(".promptlint.toml", f'[models."{OLD}"]\nreplacement = "{NEW}"\n')
    project.write("a.prompt.yaml", on(OLD))
    project.run("fix", "--unsafe", "a.prompt.yaml")
    assert project.read("a.prompt.yaml") == on(NEW)


def test_an_id_is_not_respelt_for_a_platform_that_its_spelling_does_not_fit(project):
    before = f"OPENROUTER_MODEL=anthropic/{OLD}-20251101\nAZURE_DEPLOYMENT_MODEL={OLD}\n"
    project.write(".env.example", before)
    assert project.run("fix", "--unsafe", *MOVE).err.count("model not moved") == 2
    assert project.read(".env.example") == before


@pytest.mark.parametrize(
    ("name", "moved"),
    [("OPUS_4_5", False), ("OPUS_4_5: str", False), ("OPUS", True), ("V45", True)],
)
def test_a_name_that_spells_out_the_version_keeps_its_id(project, name, moved):
    project.write(
        "app.py",
        f'{name} = "{OLD}"\n'
        + CALL.replace(
            "ID",
            name.partition(":")[0],
        ),
    )
    result = project.run("fix", "--unsafe", *MOVE)
    assert (NEW in project.read("app.py"), "top_k" not in project.read("app.py")) == (moved, moved)
    assert ("stands for this very model" in result.err) != moved


@pytest.mark.parametrize("flags", [MOVE, ("--model", NEW), ()])
@pytest.mark.parametrize(
    ("name", "setting"),
    [
        (".env.example", f"LLM_MODEL={OLD}\n"),
        ("config.py", f'MODEL = "{OLD}"\n'),
        ("config.py", f'ID = "{OLD}"\n' + CALL.replace("top_k=4, ", "")),
        ("agent.yaml", f"model: {OLD}\nsystem_prompt: You are a careful guide.\n"),
    ],
)
def test_sampling_settings_in_other_files_are_named(project, name, setting, flags):
    project.write(name, setting)
    project.write("chain.py", "llm = build(\n    model=config.MODEL,\n    temperature=0.2,\n)\n")
    project.write("route.ts", "await generate({ model, prompt, temperature });\n")
    project.write("Chat.java", "builder().model(name)\n  .topP(0.5);\n")
    project.write("other.py", 'create(\n    model="llama3",\n    temperature=0.2,\n)\n')
    project.write("types.ts", "type Options = {\n  model: string;\n  temperature: number;\n};\n")
    project.write("ask.py", "def ask(\n    model,\n    temperature: float | None = None,\n): ...\n")
    project.write("rag.py", "model = load()\n" + "\n" * 9 + "search(top_k=3)\n")
    project.write("weather.py", "temperature = 21\n")
    project.write("tests/test_chain.py", "build(model=name, temperature=0)\n")
    project.write("README.md", "Set the model, and `temperature=0`.\n")
    assert summary(*flags).partition("with a moved id too.\n")[2].split() == [
        *("Chat.java:2:", "topP", "chain.py:3:", "temperature", "route.ts:1:", "temperature")
    ]


def test_sampling_settings_anywhere_in_the_file_of_a_moved_id_are_named(project):
    project.write(".env.example", f"MODEL={OLD}\n" + "OTHER=value\n" * 80 + "LLM_TOP_P=0.5\n")
    assert ".env.example:82: TOP_P" in summary(*MOVE)


BUDGET_IN_CODE = '{"type": "enabled", "budget_tokens": 2000}'
CREATE = "anthropic.Anthropic().messages.create"


@pytest.mark.parametrize(
    ("line", "named"),
    [
        (f'options["thinking"] = {BUDGET_IN_CODE}', "a.py:3"),
        ('options["tool_choice"] = {"type": "any"}', "a.py:3"),
        ('options["tool_choice"] = {"type": "auto"}', None),
        (f"# thinking={BUDGET_IN_CODE}", None),
        (f'{CREATE}(model="claude-haiku-4-5", max_tokens=4000, thinking={BUDGET_IN_CODE})', None),
    ],
)
def test_refused_settings_that_are_added_later_are_named(project, line, named):
    start = f'import anthropic\noptions = {{"model": "{OLD}"}}\n'
    project.write("a.py", f"{start}{line}\n{CREATE}(**options)\n")
    left = summary(*MOVE)
    assert named in left if named else "a.py:3" not in left


@pytest.mark.parametrize(("passed", "is_named"), [("claude-haiku-4-5", True), (OLD, False)])
def test_a_repaired_call_that_may_get_another_model_is_named(project, passed, is_named):
    ask = f'def ask(model="{OLD}"):\n    {CREATE}(model=model, max_tokens=4000, top_k=4)\n'
    project.write("a.py", f'import anthropic\n{ask}ask(model="{passed}")\n')
    assert (f"a.py:3: it may get {passed}" in summary(*MOVE)) == is_named


def test_an_id_that_only_its_own_request_uses_starts_no_search_for_settings(project):
    project.write("a.prompt.yaml", on(OLD, WARM))
    project.write("chain.py", "build(model=name, temperature=0.2)\n")
    assert summary(*MOVE) == ""


def test_a_move_to_a_successor_ends_with_the_same_list(project):
    project.write("a.prompt.yaml", on(OLD).replace("4000", "100"))
    project.write("README.md", OLD)
    left = summary()
    assert "a.prompt.yaml:2: it is 100" in left
    assert "1 in prose" in left


def test_settings_that_a_call_takes_from_elsewhere_are_named(project):
    call = CALL.replace("ID", repr(OLD)).replace("top_k=4, ", "")
    project.write("app.py", call + 'rest["temperature"] = 0.1\n')
    assert "app.py:3: temperature" in summary(*MOVE)


@pytest.mark.parametrize(("other", "named"), [("gpt-4o", False), ("${MODEL}", True)])
def test_the_settings_of_another_vendors_model_are_not_named(project, other, named):
    agent = "{}:\n  model: {}\n  system_prompt: You are a careful guide.\n"
    project.write("agents.yaml", agent.format("a", OLD) + agent.format("b", other) + f"  {WARM}")
    assert ("agents.yaml:7" in summary(*MOVE)) == named


def test_an_id_in_a_shared_file_is_named(project):
    project.write("shared.yaml", f"model: {OLD}\nmax_tokens: 4000\n")
    project.write("a.prompt.yaml", f"<<: !include shared.yaml\n{TURN}")
    assert "checks them all.\n    shared.yaml:1\n" in summary(*MOVE, "a.prompt.yaml")


def test_sampling_in_extra_body_is_repaired(project):
    project.write(
        "app.py", CALL.replace("ID", repr(OLD)).replace("top_k=4", "extra_body={'top_k': 4}")
    )
    project.run("fix", "--unsafe", *MOVE)
    assert "extra_body={}" in project.read("app.py")


NESTED = (
    f"fallbacks:\n- model: {OLD}\n  thinking: {{type: enabled, budget_tokens: 2000}}\n"
    f"tools: [{{type: advisor_20260301, name: advisor, model: {OLD}}}]\n"
)


def test_fallbacks_and_advisors_are_judged_by_their_own_models(project):
    project.write("a.prompt.yaml", on("claude-opus-5-5", NESTED))
    assert project.findings() == [("a.prompt.yaml", n, "deprecated-model") for n in (4, 6)]
    assert project.run("check", "--as-of", "2027-02-01").code == 0
    project.write("a.prompt.yaml", on("claude-opus-5-5", NESTED.replace(OLD, NEW)))
    assert project.findings() == [("a.prompt.yaml", 5, "thinking-unsupported")]


def test_fallbacks_and_advisors_move_only_when_from_names_their_model(project):
    project.write("a.prompt.yaml", on("claude-opus-5-5", NESTED))
    project.run("fix", "--unsafe", "--model", NEW, "--ignore", "deprecated-model")
    assert project.read("a.prompt.yaml") == on(NEW, NESTED)
    assert "main model.\n    a.prompt.yaml:4\n    a.prompt.yaml:6\n" in summary(*MOVE)
    moved = NESTED.replace(OLD, NEW).replace("enabled, budget_tokens: 2000", "adaptive")
    assert project.read("a.prompt.yaml") == on(NEW, moved)


def test_a_fallback_in_a_program_is_reported_and_moved_once(project):
    call = CALL.replace("ID", repr(NEW)).replace("top_k=4", "fallbacks=[{'model': BACKUP_MODEL}]")
    project.write("app.py", f"BACKUP_MODEL = {OLD!r}\n{call}")
    assert project.findings() == [("app.py", 1, "deprecated-model")]
    assert "Made 1 fix" in project.run("fix", "--unsafe", *MOVE).out
    assert project.read("app.py") == f"BACKUP_MODEL = {NEW!r}\n{call}"


def test_a_move_is_made_whole_or_not_at_all(project):
    project.write("a.prompt.yaml", on(OLD))
    project.write("b.prompt.yaml", on(OLD)).chmod(0o444)
    result = project.run("fix", "--unsafe", *MOVE)
    assert (result.code, result.out, project.read("a.prompt.yaml")) == (2, "", on(OLD))
    assert "b.prompt.yaml was not written" in result.err
    assert "no file was changed" in result.err


def test_a_move_says_when_a_sparse_checkout_hid_files(project):
    project.init().write("shown/a.prompt.yaml", on(OLD))
    project.write("hidden/b.prompt.yaml", on(OLD))
    project.commit()
    assert "sparse" not in project.run("fix", "--unsafe", "--diff", *MOVE).err
    project.git("sparse-checkout", "set", "shown")
    assert "A sparse checkout hides 1 of" in project.run("fix", "--unsafe", *MOVE).out
