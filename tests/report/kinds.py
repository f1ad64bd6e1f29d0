"""One file of each kind that is no prompt file. Each has one fault, a retired model."""

import json

OLD, NEW = "claude-3-5-haiku-20241022", "claude-haiku-4-5-20251001"
_PYTHON = f"""\
import anthropic
anthropic.Anthropic().messages.create(
    system="😀", model="{OLD}",
    max_tokens=100,
    messages=[{{"role": "user", "content": "Name three rivers."}}],
)
"""
_TYPESCRIPT = f"""\
import Anthropic from "@anthropic-ai/sdk";
await new Anthropic().messages.create({{
\tmodel: "{OLD}",
\tmax_tokens: 100,
\tmessages: [{{ role: "user", content: "Name three rivers." }}],
}});
"""


def notebook(source):
    return {"cells": [{"cell_type": "code", "source": source}], "metadata": {}, "nbformat": 4}


FILES = {
    "app.py": _PYTHON,
    "route.ts": _TYPESCRIPT,
    "trial.ipynb": json.dumps(notebook(_PYTHON.splitlines(keepends=True)), indent=1),
    ".env.example": f"MODEL={OLD}\n",
    "app.toml": f'[llm]\nmodel = "{OLD}"\n',
    "app.json": f'{{\n  "model": "{OLD}"\n}}\n',
    ".claude/agents/guide.md": f"---\nname: guide\ndescription: Guides.\nmodel: {OLD}\n---\nHi.\n",
}
