"""Installed outside the checkout, the product works."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, TODAY, installs

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


@installs
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy(project, hook_repository, tmp_path, origin):
    """The wheel goes in without the editor's extra, and the git URL with it."""
    requirement = f"promptlint[lsp] @ git+file://localhost{hook_repository.path}"
    if origin == "wheel":
        subprocess.run(
            [*PIP, "wheel", "--no-deps", "-w", tmp_path, hook_repository.path], check=True
        )
        [requirement] = tmp_path.glob("*.whl")
    scripts = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", scripts.parent], check=True)
    install = ["--python", scripts / "python", "install", "--no-compile", requirement]
    subprocess.run([*PIP, *install], check=True)
    [package] = scripts.parent.glob("lib/*/site-packages/promptlint")
    assert {p.name for p in (package / "schemas").iterdir()} == {
        p.name for p in (ROOT / "schemas").iterdir()
    }
    assert (package / "py.typed").exists()

    def promptlint(*arguments):
        return subprocess.run([scripts / "promptlint", *arguments, "--as-of", TODAY]).returncode

    shutil.copytree(ROOT / "examples", project.path, dirs_exist_ok=True)
    project.init().commit()
    assert promptlint("check") == 1
    assert promptlint("fix", "--unsafe") == 0
    assert promptlint("fix", "--templatize", "--unsafe", "agents") == 0
    project.git("apply", *map(str, project.path.glob("promptlint-patches/*.patch")))
    assert "2027-03-31" not in project.read("agents/newsletter.yaml")
    assert promptlint("check") == 0
    server = subprocess.run([scripts / "promptlint", "server"], input=b"", capture_output=True)
    assert (b"lsp" in server.stderr) == (origin == "wheel"), server.stderr
    assert b"Traceback" not in server.stderr
