"""Builds answers, and applies the patches that they lead to."""

import sys

from tests.propose.server import stream, whole

COMMAND = [sys.executable, "-c", "import sys, promptlint.cli as c; sys.exit(c.main())"]
CHEF = """
    # Used by the meal planner.
    name: chef
    version: 1.0.0
    model: claude-sonnet-5-5
    max_tokens: 1024
    variables: [food]
    system: You are a professional chef
    messages:
      - role: user
        content: Create a recipe for {{food}}
"""


def patches(project):
    return sorted((project.path / "promptlint-patches").glob("*.patch"))


def apply(project):
    """Apply every patch with git, and return their text."""
    found = patches(project)
    assert found, "no patch was written"
    project.git("apply", *map(str, found))
    return "".join(path.read_text("utf-8") for path in found)


def revised(changes="", questions="", **parts):
    """An improve answer of the `messages` back end, as in `revised(p2="New text")`."""
    listed = [{"text": text, "id": int(key[1:])} for key, text in parts.items()]
    return stream({"parts": listed, "changes": changes, "questions": questions})


def extracted(**values):
    """A templatize answer of the `messages` back end. A value may be a dict of its fields."""
    blank = {"description": "", "value_end": "", "places": []}
    fields = {name: v if isinstance(v, dict) else {"value": v} for name, v in values.items()}
    return stream({"variables": [blank | f | {"name": name} for name, f in fields.items()]})


def turn(role, text):
    return {"role": role, "content": [{"type": "text", "text": text}]}


def endpoint(user, prefill=None, system="", **more):
    """An answer of a prompt-tools endpoint, with `usage` in the shape of its documentation."""
    messages = [turn("user", user), *([turn("assistant", prefill)] if prefill else [])]
    usage = [{"input_tokens": 490, "output_tokens": 661}]
    return whole({"messages": messages, "system": system, "usage": usage} | more)
