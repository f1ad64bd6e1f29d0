"""Prompts and repositories for the tests that need git history."""

from tests.support import Project

NAME = "prompts/a.prompt.yaml"
TEXT = "Name three rivers of Europe and say which seas they reach."


def prompt(version="1.2.0", text=TEXT, more="", name=None):
    named = f"name: {name}\n" if name else ""
    return (
        f"{named}version: {version}\nmodel: claude-sonnet-5-5\nmax_tokens: 100\n{more}"
        f"messages:\n  - role: user\n    content: {text}\n"
    )


def edited(version="1.2.0", **parts):
    return prompt(version, TEXT.replace("three", "four"), **parts)


def committed(project, content=None, name=NAME):
    project.init().write(name, content or prompt())
    return project.commit()


def edited_on_a_branch(project):
    """Leaves the project on `work`, whose one commit edits the prompt without a bump."""
    committed(project)
    project.git("switch", "--quiet", "--create", "work")
    project.write(NAME, edited())
    project.commit()
    return project


def clone(project, monkeypatch, *flags):
    """Clone a project, and move into the clone."""
    copy = Project(project.path.parent / "clone")
    project.git("clone", "--quiet", *flags, project.path.as_uri(), str(copy.path))
    monkeypatch.chdir(copy.path)
    return copy
