"""A hook names only the staged files, and must pass nothing that a scan of the commit fails."""

import os

import pytest

from promptlint.formats.code.libraries import LIBRARIES
from promptlint.workspace.feeding import keeps_the_libraries, may_feed
from tests.support import Project, installs

INCLUDING = "system: !include shared/{}\nmessages: [{{role: user, content: Hi}}]\n"
DAMAGED = "Answer kindly\u200b.\n"
CALL = """
import anthropic
client = anthropic.Anthropic()
client.messages.create(model="claude-haiku-4-5", max_tokens=50, temperature=0.2, messages=m)
"""
LOCK = '[[package]]\nname = "anthropic"\nversion = "{}"\n'


@pytest.fixture
def including(project):
    project.write("a.prompt.yaml", INCLUDING.format("voice.md"))
    project.write("shared/voice.md", "Answer kindly.\n")
    project.init().commit()
    return project


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("requirements.txt", "anthropic=={}\n"),
        ("requirements-prod.txt", "anthropic=={}\n"),
        ("requirements/base.txt", "anthropic=={}\n"),
        ("uv.lock", LOCK),
    ],
)
def test_raising_the_sdk_alone_fails_the_hook(project, name, text):
    project.write("app/ask.py", CALL)
    project.write("app/old.py", 'MODEL = "claude-2.1"\n')
    project.write(name, text.format("0.40.0"))
    project.init().commit()
    assert project.findings("--as-scan", name) == []
    project.write(name, text.format("2.25.0"))
    assert project.findings("--as-scan", name) == [("app/ask.py", 3, "sampling-unsupported")]


def test_removing_the_nearest_requirements_fails_the_hook(project):
    project.write("app/ask.py", CALL)
    project.write("app/requirements.txt", "anthropic==0.40.0\n")
    project.write("requirements.txt", "anthropic==2.25.0\n")
    project.init().commit()
    project.git("rm", "--quiet", "app/requirements.txt")
    assert project.findings("--hook") == [("app/ask.py", 3, "sampling-unsupported")]


def test_an_include_that_git_lacks_fails_only_the_hook(including):
    including.write("a.prompt.yaml", INCLUDING.format("new.md"))
    including.write("shared/new.md", "Answer briefly.\n")
    assert including.findings("a.prompt.yaml") == []
    refused = including.run("check", "--as-scan", "a.prompt.yaml")
    assert (refused.code, "git does not track it" in refused.out) == (1, True)
    including.git("add", "shared/new.md")
    assert including.findings("--as-scan", "a.prompt.yaml") == []


def test_a_prompt_that_git_lacks_may_include_such_a_file(including):
    including.write("b.prompt.yaml", INCLUDING.format("new.md"))
    including.write("shared/new.md", "Answer briefly.\n")
    assert including.findings("--as-scan", "b.prompt.yaml") == []


def test_an_edit_to_the_target_of_an_included_link_fails_the_hook(including):
    including.write("a.prompt.yaml", INCLUDING.format("current.md"))
    including.write("texts/second.rst", "Answer briefly.\n")
    os.symlink("../texts/second.rst", "shared/current.md")
    including.commit()
    including.write("texts/second.rst", DAMAGED)
    found = including.findings("--as-scan", "texts/second.rst")
    assert found == [("texts/second.rst", 1, "invisible-character")]


def test_with_no_paths_the_hook_reports_only_what_the_deletions_cause(including):
    including.write("old.prompt.yaml", "model: claude-2.1\n" + INCLUDING.format("voice.md"))
    including.write("other.prompt.yaml", "model: claude-2.1\nmessages: []\n")
    including.commit()
    assert including.run("check", "--hook", "--quiet") == (0, "", "")
    including.git("rm", "--quiet", "shared/voice.md")
    missing = [("a.prompt.yaml", 1, "missing-file"), ("old.prompt.yaml", 2, "missing-file")]
    assert including.findings("--hook") == missing
    assert including.run("fix", "--hook").code == 1


def test_deleting_a_file_that_a_skill_links_to_is_reported(project):
    skill = "---\nname: tides\ndescription: Tides.\n---\nRead [the table](references/table.md).\n"
    project.write(".claude/skills/tides/SKILL.md", skill)
    project.write(".claude/skills/tides/references/table.md", "High at noon.\n")
    project.init().commit()
    project.git("rm", "--quiet", ".claude/skills/tides/references/table.md")
    assert project.findings("--hook") == [(".claude/skills/tides/SKILL.md", 5, "missing-file")]


def test_a_commit_of_very_many_files_still_finds_their_users(including):
    names = [f"notes/{number}.csv" for number in range(200)]
    for name in names:
        including.write(name, "a,b\n")
    including.write("shared/voice.md", DAMAGED)
    found = including.findings("--as-scan", "shared/voice.md", *names)
    assert found == [("shared/voice.md", 1, "invisible-character")]


@installs
def test_real_pre_commit_stops_a_deletion_and_a_forgotten_include(including, hook_repository):
    hook_repository.install(including, "promptlint")
    assert hook_repository.commit(including).code == 0
    os.remove("shared/voice.md")
    stopped = hook_repository.commit(including, "--all")
    assert (stopped.code, "missing-file" in stopped.err) == (1, True)
    including.write("a.prompt.yaml", INCLUDING.format("new.md"))
    including.write("shared/new.md", "Answer briefly.\n")
    including.git("add", "shared/new.md")
    stopped = hook_repository.commit(including, "a.prompt.yaml")
    assert (stopped.code, "git does not track it" in stopped.err) == (1, True)
    assert hook_repository.commit(including).code == 0


PYTHON_CALL = """
import anthropic
{}
anthropic.Anthropic().messages.create(model={}, max_tokens=5, top_k=5, messages=m)
"""
SCRIPT_CALL = """
import Anthropic from "@anthropic-ai/sdk";
{}
new Anthropic().messages.create({{ model: {}, max_tokens: 5, top_k: 5, messages }});
"""
PYTHON_ID, SCRIPT_ID = 'BEST = "{}"\n', 'export const BEST = "{}";\n'
ALIAS = '{"compilerOptions": {"paths": {"#options": ["./app/conf.ts"]}}}'
# The file with the id and its text, the caller's import and model, and the files between them.
LAYOUTS = {
    "relative": ("app/conf.py", PYTHON_ID, "from .conf import BEST", "BEST", {}),
    "in brackets": ("app/conf.py", PYTHON_ID, "from app import (\n conf,\n)", "conf.BEST", {}),
    "own package": ("app/__init__.py", PYTHON_ID, "from . import BEST", "BEST", {}),
    "re-export": (
        "src/lib/conf.py",
        PYTHON_ID,
        "import lib",
        "lib.BEST",
        {"src/lib/__init__.py": "from .conf import BEST\n"},
    ),
    "derived": (
        "app/conf.py",
        PYTHON_ID,
        "from app.pick import pick",
        "pick()",
        {"app/pick.py": "from app import conf\ndef pick():\n    return conf.BEST\n"},
    ),
    "script": ("app/conf.ts", SCRIPT_ID, 'import { BEST } from "./conf.js";', "BEST", {}),
    "own index": ("app/index.ts", SCRIPT_ID, 'import { BEST } from ".";', "BEST", {}),
    "barrel": (
        "lib/conf.ts",
        SCRIPT_ID,
        'import { BEST } from "../lib";',
        "BEST",
        {"lib/index.ts": 'export { BEST } from "./conf";\n'},
    ),
    "alias": (
        "app/conf.ts",
        SCRIPT_ID,
        'import { BEST } from "#options";',
        "BEST",
        {"tsconfig.json": ALIAS},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_hook_on_a_settings_module_judges_the_call_that_it_feeds(project, layout):
    name, text, imports, model, others = LAYOUTS[layout]
    caller = f"app/ask{name[-3:]}"
    call = PYTHON_CALL if name.endswith(".py") else SCRIPT_CALL
    others = {**others, caller: call.format(imports, model)}
    for path, content in {**others, name: text.format("claude-haiku-4-5")}.items():
        project.write(path, content)
    project.init().commit()
    assert project.findings("--hook", name) == []
    project.write(name, text.format("claude-opus-5-5"))
    found = project.findings("--hook", name)
    assert found == project.findings()
    assert [(path, rule) for path, _, rule in found] == [(caller, "sampling-unsupported")]


def test_a_module_of_constants_needs_no_telling_word(project):
    call = PYTHON_CALL.replace("=5, top_k=5", "=MOST").format(
        "from a import MOST", "'claude-haiku-4-5'"
    )
    project.write("ask.py", call)
    project.write("a.py", "MOST = 500\n")
    project.init().commit()
    project.write("a.py", "MOST = 5_000_000\n")
    assert project.findings("--hook", "a.py") == [("a.py", 1, "max-tokens-limit")]


def test_an_id_that_its_own_file_and_two_calls_report_is_reported_once(project):
    project.write("conf.py", 'MODEL = "claude-2.1"\n')
    for name in ("a.py", "b.py"):
        project.write(name, PYTHON_CALL.format("from conf import MODEL", "MODEL"))
    project.init().commit()
    for paths in ([], ["--hook", "conf.py"], ["--hook", "a.py"]):
        (finding,) = project.run("check", "--format", "json", *paths).json["findings"]
        assert (finding["path"], finding["severity"]) == ("conf.py", "error")


LOGIC = "def slug(text):\n    message = text.lower()\n    return message\n"
LIMITED = PYTHON_CALL.replace("=5, top_k=5", "=util.MOST").format(
    "import util", "'claude-haiku-4-5'"
)
REFUSED = PYTHON_CALL.format("from conf import BEST", "BEST")
RETIRED = 'import openai\nopenai.OpenAI().chat.completions.create(model="gpt-4-32k", messages=m)\n'
URL = "OPENAI_BASE_URL=https://llm.example.com/v1\n"
# The staged file, its text in HEAD and now, the other files, and the rules that the hook reports.
EDITS = {
    "a constant beside functions": (
        ("util.py", "MOST = 500\n" + LOGIC, "MOST = 5000000\n" + LOGIC),
        {"ask.py": LIMITED},
        ["max-tokens-limit"],
    ),
    "a returned number": (
        ("util.py", "def MOST():\n    return 500\n", "def MOST():\n    return 5000000\n"),
        {"ask.py": LIMITED.replace("MOST", "MOST()")},
        ["max-tokens-limit"],
    ),
    "a package's import": (
        ("util/__init__.py", "from .a import MOST\n" + LOGIC, "from .b import MOST\n" + LOGIC),
        {"ask.py": LIMITED, "util/a.py": "MOST = 500\n", "util/b.py": "MOST = 5000000\n"},
        ["max-tokens-limit"],
    ),
    "a base URL dropped": (("run.sh", f"export {URL}", ""), {"ask.py": RETIRED}, ["retired-model"]),
    "a base URL's file removed": ((".env.dev", URL, None), {"ask.py": RETIRED}, ["retired-model"]),
    "another setting, beside an old fault": (
        ("conf.py", 'BEST = "claude-opus-5-5"\n', 'BEST = "claude-opus-5-5"\nPORT = 80\n'),
        {"ask.py": REFUSED},
        [],
    ),
    "another requirement, beside an old fault": (
        ("requirements.txt", "anthropic==2.25.0\n", "anthropic==2.25.0\nflask\n"),
        {"ask.py": CALL},
        [],
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_the_hook_reports_just_what_a_staged_edit_causes(project, edit):
    (name, before, after), others, rules = EDITS[edit]
    for path, content in {**others, name: before}.items():
        project.write(path, content)
    project.init().commit()
    if after is None:
        os.remove(name)
    else:
        project.write(name, after)
    project.git("add", "--all")
    found = project.run("check", "--hook", "--format", "json", *[name] * (after is not None))
    assert [finding["rule"] for finding in found.json["findings"]] == rules
    assert (found.code, project.run("check").code) == (int(bool(rules)), 1)


def test_an_edit_to_logic_spares_the_hook_a_search_for_importers():
    before = "import os\nMOST = 500\n" + LOGIC
    after = "import re\n" + before.replace("lower", "upper") + "# Done.\n"
    assert not may_feed("settings.py", after, before)
    assert may_feed("util.py", after.replace("500", "600"), before)
    script = "class A {\n  run(a: B): void {\n    const message = a.%s();\n  }\n}\n"
    assert not may_feed("a.ts", script % "b", script % "c")


def test_only_the_libraries_of_models_make_a_lock_file_matter():
    def matters(package):
        before, after = (LOCK.replace("anthropic", package).format(v) for v in ("1.0", "2.0"))
        return not keeps_the_libraries("uv.lock", after, before)

    assert not matters("flask")
    assert [each.package for each in LIBRARIES if each.package and not matters(each.package)] == []


def test_a_link_that_now_leads_nowhere_fails_the_hook(including):
    including.write("a.prompt.yaml", INCLUDING.format("current.md"))
    os.symlink("voice.md", "shared/current.md")
    including.commit()
    os.remove("shared/current.md")
    os.symlink("gone.md", "shared/current.md")
    including.git("add", "--all")
    missing = [("a.prompt.yaml", 1, "missing-file")]
    assert including.findings("--hook") == missing  # pre-commit names no link.
    assert including.findings("--only-new", "--base", "HEAD") == missing


@pytest.mark.parametrize("kind", ["link", "submodule"])
def test_removing_the_way_to_an_included_file_fails_the_hook(including, kind):
    including.write("a.prompt.yaml", INCLUDING.format("lib/voice.md"))
    if kind == "link":
        os.symlink(".", "shared/lib")
    else:
        Project(including.write("shared/lib/voice.md", "Be kind.").parent).init().commit()
    including.commit()
    assert including.findings("--hook") == []
    including.git("rm", "--cached", "shared/lib")
    os.rename("shared/lib", "../lib")
    assert including.findings("--hook") == [("a.prompt.yaml", 1, "missing-file")]


TEMPLATE = "You are a clerk. Answer the ticket {{ticket}}{}.\n"
LOADER = """
from pathlib import Path
def load(name):
    return (Path(__file__).parent / "prompts" / f"{name}.txt").read_text()
"""
# The file with the template and its text, the program that fills it, and other files.
FILLS = {
    "by its path": (
        "prompts/reply.txt",
        TEMPLATE,
        'prompt = open("prompts/reply.txt").read().format(ticket=t)\n',
        {},
    ),
    "through a loader": (
        "prompts/reply.txt",
        TEMPLATE,
        'from store import load\nprompt = load("reply").format(ticket=t)\n',
        {"store.py": LOADER},
    ),
    "loaded in another module": (
        "prompts/reply.txt",
        TEMPLATE,
        "from store import REPLY\nprompt = REPLY.format(ticket=t)\n",
        {"store.py": 'REPLY = open("prompts/reply.txt").read()\n'},
    ),
    "a constant": (
        "texts.py",
        f'REPLY_PROMPT = """{TEMPLATE}"""\n',
        "from texts import REPLY_PROMPT\nprompt = REPLY_PROMPT.format(ticket=t)\n",
        {},
    ),
}


@pytest.mark.parametrize("layout", FILLS)
def test_the_hook_on_a_template_judges_its_fill(project, layout):
    name, text, program, others = FILLS[layout]
    project.write("prompts/other.txt", "You are a guide.\n")
    for path, content in {**others, "app.py": program, name: text.format("")}.items():
        project.write(path, content)
    project.init().commit()
    assert project.findings("--hook", name) == []
    project.write(name, text.format(" in a {tone} voice"))
    assert project.findings("--hook", name) == project.findings() != []
    if name.endswith(".txt"):
        project.git("rm", "--quiet", "--force", name)
        assert project.findings("--hook") == project.findings("--allow-empty") != []


def test_a_new_agent_clashes_with_one_that_is_not_staged(project):
    agent = "---\nname: tides\ndescription: Knows the tides.\n---\nBe brief.\n"
    project.write(".claude/agents/z.md", agent)
    project.init().commit()
    project.write(".claude/agents/a.md", agent)
    project.git("add", "--all")
    found = project.findings("--hook", ".claude/agents/a.md")
    assert found == [(".claude/agents/z.md", 2, "duplicate-name")]
