"""Moves within OpenAI and Gemini, and the order of what a move leaves."""

import pytest

JANUARY = ("--from", "gpt-4o,gpt-4o-mini", "--model", "gpt-6-luna")
OPENAI = "import os, openai\nclient = openai.OpenAI()\n"
LANGCHAIN = "from langchain_openai import ChatOpenAI\n"
CHAT = "client.chat.completions.create"
OFF = 'reasoning_effort="none"'


def moved(project, text, *flags, name="a.py"):
    """The file after a move, and the lines that end the output."""
    project.write(name, text)
    result = project.run("fix", "--unsafe", *flags)
    assert result.code != 2, result.err
    return project.read(name), result.out.partition("Still to look at:\n")[2].splitlines()


@pytest.mark.parametrize("flags", [JANUARY, ("--model", "gpt-6-luna"), ()])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            f'{CHAT}(model="ID", temperature=0, tools=t, max_tokens=50)',
            f'{CHAT}(model="ID", temperature=0, tools=t, max_completion_tokens=50, {OFF})',
        ),
        (
            'client.responses.create(model="ID", input=m, top_p=0.5)',
            'client.responses.create(model="ID", input=m, top_p=0.5, reasoning={"effort": "none"})',
        ),
        (
            f'{LANGCHAIN}ChatOpenAI(model="ID", max_tokens=50)',
            f'{LANGCHAIN}ChatOpenAI(model="ID", max_tokens=50, {OFF})',
        ),
        (
            f'{CHAT}(model="ID" if big else "ID", messages=m, temperature=0)',
            f'{CHAT}(model="ID" if big else "ID", messages=m, temperature=0, {OFF})',
        ),
    ],
)
def test_a_call_that_did_not_reason_still_does_not(project, flags, before, after):
    before = before.replace("ID", "gpt-4o", 1).replace("ID", "gpt-4o-mini")
    after = after.replace("ID", "gpt-6-luna")
    assert moved(project, OPENAI + before, *flags) == (OPENAI + after, [])


def test_a_prompt_file_keeps_its_temperature(project):
    text = "model: {}\ntemperature: 0.2\n{}messages: [{{role: user, content: Hi}}]\n"
    after, _ = moved(project, text.format("gpt-4o", ""), *JANUARY, name="a.prompt.yaml")
    assert after == text.format("gpt-6-luna", "reasoning_effort: none\n")


def test_a_call_that_reasoned_goes_on_reasoning(project):
    text = OPENAI + f'{CHAT}(model="ID", messages=m)'
    after, _ = moved(project, text.replace("ID", "o3-mini"), "--model", "gpt-6-luna")
    assert after == text.replace("ID", "gpt-6-luna")


def test_options_from_elsewhere_cannot_hold_an_effort_for_a_certain_model(project):
    after, _ = moved(project, OPENAI + f'{CHAT}(model="gpt-4o", **options)', *JANUARY)
    assert after.endswith(f"**options, {OFF})")
    text = f'{OPENAI}def ask(model="gpt-4o", **options):\n    {CHAT}(model=model, **options)'
    text += '\nask(name, reasoning_effort="low")'
    after, left = moved(project, text, *JANUARY)
    assert after == text.replace("gpt-4o", "gpt-6-luna")
    assert ("Set the effort to `none`" in left[0], left[1]) == (True, "    a.py:4")


def test_a_default_that_a_deployment_may_replace_is_named(project):
    text = OPENAI + f'{CHAT}(model=os.getenv("MODEL", "gpt-4o"), messages=m)'
    after, left = moved(project, text, *JANUARY)
    assert OFF in after
    assert ("A setting may replace this id" in left[0], left[1]) == (True, "    a.py:3")


def test_what_cannot_be_kept_is_listed_with_the_price(project):
    project.write("a.py", OPENAI + f'{CHAT}(model="gpt-4o-mini", messages=m, stop=["."])')
    out = project.run("fix", "--unsafe", "--model", "gpt-5.6-terra").out
    assert "stop" not in project.read("a.py")
    assert "so they are no longer sent.\n    a.py:3: stop\n" in out
    assert "gpt-4o-mini to gpt-5.6-terra: input $0.15 to $" in out


@pytest.mark.parametrize("flags", [(), ("--from", "deprecated,retired")])
def test_only_text_models_of_the_same_vendor_are_moved(project, flags):
    text = OPENAI + (
        'client.embeddings.create(model="text-embedding-ada-002", input=m)\n'
        'client.audio.transcriptions.create(model="whisper-1", file=f)\n'
        'IMAGE_MODEL = "dall-e-3"\n'
        f'{CHAT}(model="gpt-4o-audio-preview", messages=m)\n'
        'openai.AzureOpenAI().chat.completions.create(model="gpt-4o", messages=m, max_tokens=9)\n'
        'CLAUDE_MODEL = "claude-opus-4-5"\nGEMINI_MODEL = "gemini-2.0-flash"\n'
    )
    assert moved(project, text, *flags, "--model", "gpt-6-luna")[0] == text


def test_the_new_model_must_be_a_text_model(project):
    result = project.run("fix", "--unsafe", "--model", "text-embedding-3-small")
    assert (result.code, "is not a text model" in result.err) == (2, True)


def test_another_host_moves_only_with_model(project):
    text = 'import groq\ngroq.Groq().chat.completions.create(model="llama3-70b-8192", messages=m)'
    assert moved(project, text)[0] == text
    assert "llama3" not in moved(project, text, "--model", "groq/openai/gpt-oss-120b")[0]


def test_a_call_on_its_librarys_default_gets_the_model(project):
    text = "from langchain_openai import ChatOpenAI\nChatOpenAI(temperature=0{})"
    after, _ = moved(project, text.format(""), "--from", "retired", "--model", "gpt-6-luna")
    assert after == text.format(f', model="gpt-6-luna", {OFF}')


def test_a_call_that_may_go_to_any_vendor_is_listed_and_not_changed(project):
    project.write(".env.example", "OPENAI_MODEL=gpt-4o\n")
    text = "import openai\nopenai.OpenAI(base_url=url).chat.completions.create(model=m, top_p=0.1)"
    after, left = moved(project, text, *JANUARY)
    assert (after, "may go to any vendor" in left[0], left[1][:11]) == (text, True, "    a.py:2:")


def test_what_is_left_comes_in_order_of_danger_and_has_the_last_word(project):
    project.write("config.py", 'MODEL = "gpt-4o"\nPRICES = {"gpt-4o": 2.5}\n')
    project.write("README.md", "It runs on gpt-4o.\n")
    project.write("tests/test_a.py", 'assert MODEL == "gpt-4o"\n')
    text = OPENAI + (
        "import tiktoken\nfrom config import MODEL, PRICES\n"
        f"{CHAT}(model=MODEL, messages=m)  # Tuned on gpt-4o.\n"
        "tiktoken.encoding_for_model(MODEL)\n"
        'tiktoken.encoding_for_model("gpt-4o")\n'
        "cost = PRICES[MODEL]\n"
        'new = MODEL.startswith("gpt-5")\n'
    )
    project.write("a.py", text)
    result = project.run("fix", "--unsafe", *JANUARY)
    lines = result.out.partition("Still to look at:\n")[2].splitlines()
    assert [line.strip().partition(": ")[0] for line in lines[:-2]] == [
        *("Will fail", "a.py:6", "Will fail", "a.py:8"),
        *("In doubt", "a.py:9", "config.py:2"),
    ]
    assert "1 in comments, 1 in tests and records, 1 in prose" in lines[-2]
    assert lines[-1].endswith("2 places that will fail and 2 places in doubt.")
    assert (result.code, "no findings" in result.out) == (0, False)


@pytest.mark.parametrize(
    ("name", "text", "unused"),
    [
        ("a.py", "HEAT = 0.2\nCALL(model=ID, temperature=HEAT)", "a.py:2: `HEAT`"),
        ("a.py", "def ask(heat):\n    CALL(model=ID, temperature=heat)", "a.py:2: `heat`"),
        ("a.py", "HEAT = 0.2\nCALL(model=ID, temperature=HEAT)\nprint(HEAT)", None),
        ("a.ts", "const temperature = 0.2;\nCALL({ model: ID, temperature });", "a.ts:2: `temp"),
    ],
)
def test_a_variable_that_a_fix_leaves_unused_is_named(project, name, text, unused):
    start = "import anthropic" if name == "a.py" else 'import Anthropic from "@anthropic-ai/sdk";'
    client = "anthropic.Anthropic()" if name == "a.py" else "new Anthropic()"
    text = text.replace("CALL", f"{client}.messages.create").replace("ID", '"claude-opus-4-5"')
    project.write(name, f"{start}\n{text}\n")
    out = project.run("fix", "--unsafe", "--model", "claude-sonnet-5-6").out
    assert "sampling-unsupported" in out
    assert unused in out if unused else "unused" not in out


@pytest.mark.parametrize(("pin", "is_named"), [("==1.37.1", True), (">=1.3", False)])
def test_an_sdk_that_lacks_the_new_parameters_is_named(project, pin, is_named):
    project.write("requirements.txt", f"openai{pin}\n")
    _, left = moved(project, OPENAI + f'{CHAT}(model="gpt-4o", messages=m)', *JANUARY)
    assert ("    a.py:3: raise `openai` to 1.58 or later in requirements.txt" in left) == is_named


def test_a_setting_that_is_a_key_of_the_applications_own_table_stays(project):
    project.init().write(".env.example", "LLM_MODEL=gpt-4o\n")
    table = 'ENGINES = {"gpt-4o": {"constructor": Chat, "params": {"model": "ID"}}}\n'
    after, left = moved(project, table.replace("ID", "gpt-4o"), *JANUARY)
    assert after == table.replace("ID", "gpt-6-luna")
    assert project.read(".env.example") == "LLM_MODEL=gpt-4o\n"
    assert "    .env.example:1: gpt-4o" in left


def test_a_teams_own_file_keeps_the_temperature_that_its_program_reads(project):
    text = "writer:\n  model: ID\n  temperature: 0.3\n  system_prompt: You are a careful guide.\n"
    after, left = moved(project, text.replace("ID", "gpt-4o"), *JANUARY, name="agents.yaml")
    assert after == text.replace("ID", "gpt-6-luna")
    assert left[1].startswith("    agents.yaml:3: `gpt-6-luna` refuses")


def test_a_call_that_also_gets_a_model_which_stays_gets_no_effort(project):
    ask = f'def ask(model="gpt-4o"):\n    {CHAT}(model=model, messages=m)\nask(model="gpt-4.1")\n'
    other = f'{CHAT}(model=os.getenv("MODEL", "gpt-4o"), messages=m)'
    after, _ = moved(project, OPENAI + ask + other, *JANUARY)
    assert [OFF in line for line in after.splitlines() if CHAT in line] == [False, True]


@pytest.mark.parametrize("flags", [JANUARY, JANUARY[2:]])
def test_naming_the_file_of_an_id_repairs_its_calls_and_moves_no_other_id(project, flags):
    project.init().write("config.py", 'MODEL = "gpt-4o"\n')
    other = f'{CHAT}(model="gpt-4o", messages=m, max_tokens=9)\n'
    text = f"{OPENAI}from config import MODEL\n{other}{CHAT}(model=MODEL, "
    after, _ = moved(project, f"{text}max_tokens=9)", *flags, "config.py")
    assert after == f"{text}max_completion_tokens=9, {OFF})"
    assert project.read("config.py") == 'MODEL = "gpt-6-luna"\n'


def test_a_move_only_counts_the_findings_that_are_not_about_models(project):
    messages = '[{"role": "user", "content": "<rules>Be brief.</rulse>"}]'
    project.write("a.py", OPENAI + f'{CHAT}(model="gpt-4o", messages={messages})')
    out = project.run("fix", "--unsafe", *JANUARY).out
    assert "unbalanced-tag" not in out
    assert "`promptlint check` shows 1 finding not about models." in out
