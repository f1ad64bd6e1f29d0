"""The commands that the docs show are run, in a repository that holds the examples."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, TODAY

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"(?ms)^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8")), 1
        )
    ]


# The docs show no `--as-of`, but must not expire.
_PINNED = f"""promptlint() {{
  case $1 in check|fix|list|models) set -- "$1" --as-of {TODAY} "${{@:2}}";; esac
  "{sys.executable}" -m promptlint "$@"
}}
"""


@pytest.mark.parametrize("block", blocks("console"))
@pytest.mark.posix
def test_console_blocks(project, block):
    shutil.copytree(ROOT / "examples", project.path, dirs_exist_ok=True)
    project.init().commit()
    for step in re.split(r"(?m)^\$ ", block)[1:]:
        command, _, shown = step.partition("\n")
        done = subprocess.run(
            ["bash", "-c", _PINNED + command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PYTHONUTF8": "1"},
            encoding="utf-8",
        )
        lines = (line.rstrip() for line in shown.splitlines())
        pattern = "".join(r"(?:.*\n)*" if x == "..." else re.escape(x) + r" *\n" for x in lines)
        assert re.fullmatch(pattern, done.stdout), f"$ {command}\n{done.stdout}"


@pytest.mark.parametrize("block", blocks("toml"))
def test_config_blocks(project, block):
    project.write(".promptlint.toml", block)
    assert project.run("models").code == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = re.sub(r"(?ms)^(```+).*?^\1$|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_readmes_hook_stops_a_commit(project, tmp_path):
    [config] = re.findall(r"(?ms)^```yaml\n(repos:.*?)^```$", PAGES[0].read_text(encoding="utf-8"))
    project.init().write(".pre-commit-config.yaml", config)
    project.write("a.prompt.yaml", "messages: [{role: usr, content: Hi}]\n")
    project.git("add", "--all")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "PRE_COMMIT_HOME": str(tmp_path / "home")}
    command = [sys.executable, "-m", "pre_commit", "run"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "a.prompt.yaml:1:19: error[invalid-role]" in done.stdout
