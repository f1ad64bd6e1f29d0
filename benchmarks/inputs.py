"""Seeded files for the benchmarks."""

import random
import subprocess
import textwrap
from pathlib import Path

_WORDS = (
    "the customer order refund policy answer ticket reply queue account invoice delivery should "
    "when with their about before polite short exact repair warranty number explain and a of to"
)
_CALL = """

def answer(ticket):
    return anthropic.Anthropic().messages.create(
        model="claude-sonnet-5-5",
        max_tokens=1024,
        system="You answer the tickets of a bicycle shop. Be brief and kind.",
        messages=[{"role": "user", "content": ticket}],
    )
"""


def _prose(chance: random.Random, size: int, indent: int) -> str:
    words, sentences, length = _WORDS.split(), [], 0
    while length < size:
        sentences.append(
            " ".join(chance.choices(words, k=chance.randint(6, 14))).capitalize() + "."
        )
        length += len(sentences[-1]) + 1
    return textwrap.indent(textwrap.fill(" ".join(sentences), 72), " " * indent)


def prompt(number: int, size: int = 1600) -> str:
    """A good prompt of about `size` bytes, with a version, variables and tags."""
    chance = random.Random(number)
    body = size - 620
    return f"""\
---
name: prompt-{number}
version: 1.2.0
description: Answers a ticket of kind {number}.
model: claude-sonnet-5-5
max_tokens: 1024
variables:
  ticket:
    description: What the customer wrote
  tone:
    default: calm
system: |
{_prose(chance, body * 2 // 3, 2)}
  Sound {{{{tone}}}}.
messages:
  - role: user
    content: |
      <ticket>My invoice is wrong.</ticket>
  - role: user
    content: I have written about this once before, and got no answer.
  - role: user
    content: |
{_prose(chance, body // 3, 6)}
      <ticket>{{{{ticket}}}}</ticket>
"""


def block_prompt(number: int, size: int = 1600) -> str:
    """A good prompt whose bulk is one block of text, which is little work for a YAML linter."""
    return f"""\
---
name: prompt-{number}
version: 1.2.0
model: claude-sonnet-5-5
max_tokens: 1024
variables: [ticket]
system: |
{_prose(random.Random(number), size - 200, 2)}
messages:
  - role: user
    content: "Answer this ticket: {{{{ticket}}}}"
"""


def program(number: int) -> str:
    """Python with 60 functions, about 5 KB. One in 200 also has a call to Claude."""
    steps = "".join(
        f"\n\ndef step_{n}(order, rate):\n    total = order.amount * {number + n}\n"
        "    return round(total + rate)\n"
        for n in range(60)
    )
    return f"import os\n{steps}" if number % 200 else f"import anthropic\n{steps}{_CALL}"


def unquoted_colons(count: int) -> str:
    """One file of prompts that each need quotes around a text."""
    return "".join(
        f"step_{n}:\n  system_prompt: You are a clerk. Answer this: ticket {n} is late.\n"
        for n in range(count)
    )


def documents_with_values(count: int) -> str:
    """One file of YAML documents that each hold a value for templatize to find."""
    return "".join(
        f"---\nname: step-{n}\nmessages:\n  - role: user\n"
        f"    content: Remind them that the offer ends on 2027-03-{n % 28 + 1:02}.\n"
        for n in range(count)
    )


def other(number: int) -> str:
    """A Kubernetes manifest of about the same size."""
    settings = "".join(
        f'            - name: SETTING_{n}\n              value: "{number + n}"\n' for n in range(22)
    )
    return f"""\
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: service-{number}
  namespace: shop
spec:
  replicas: 2
  template:
    spec:
      containers:
        - name: app
          image: example.com/shop/service:{number}
          env:
{settings}"""


def write(folder: Path, texts: list[str], suffix: str = ".prompt.yaml") -> list[str]:
    """Write the texts, a hundred to a subfolder, and return their names from `folder`."""
    names = [f"part_{number // 100}/file_{number}{suffix}" for number in range(len(texts))]
    for name, text in zip(names, texts, strict=True):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return names


def commit_all(folder: Path) -> None:
    """Make a folder a git repository whose one commit holds all its files."""
    author = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com"]
    for step in (["init", "-q"], ["add", "--force", "."], [*author, "commit", "-qm."]):
        subprocess.run(["git", "-c", "core.safecrlf=false", *step], cwd=folder, check=True)
