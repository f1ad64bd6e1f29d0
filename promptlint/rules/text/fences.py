"""The text family: code fences that are left open."""

import re
from collections.abc import Iterator
from itertools import groupby

from promptlint.prompt import Prompt, Text
from promptlint.rules import markup
from promptlint.rules.base import Context, Problem, rule
from promptlint.rules.fields import closed_texts, has_branches
from promptlint.rules.markup import Fence, contains
from promptlint.rules.text.dynamic import DynamicText


@rule("text/unclosed-fence", "warning", Prompt)
def unclosed_fence(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A code fence is left open, so all that follows it reads as code.

    A fence that a prefill opens, or that is the last thing in a text, is for the model to close.

    Bad:
        messages:
          - role: user
            content: |
              ```sql
              SELECT name FROM rivers
              Explain this query.

    Good:
        messages:
          - role: user
            content: |
              ```sql
              SELECT name FROM rivers
              ```
              Explain this query.
    """
    if not any(contains(t.value, "```") or contains(t.value, "~~~") for t in prompt.texts):
        return
    dynamic = DynamicText(prompt)
    # A fence may open in one block of a turn and close in the next.
    for _, turn in groupby(closed_texts(prompt), lambda text: text.role):
        texts = list(turn)
        lines = [(text, fence) for text in texts for fence in markup.fences(text.value)]
        runs = sum(len(re.findall("`{3,}", text.value)) for text in texts)
        if runs > len(lines) and runs % 2 == 0:
            continue  # Its other half is in the middle of a line.
        if has_branches(texts) and any(not fence.info for _, fence in lines):
            continue  # Each branch may open the one fence that follows.
        for text, fence in _left_open(lines):
            if dynamic.before(text, fence.start) and not fence.info:
                continue  # It may close a fence that is opened at run time.
            if not (
                dynamic.after(text, fence.start) or _is_left_for_the_model(text, fence, prompt)
            ):
                span = text.span(fence.start, fence.end)
                help = f"Put {fence.marks[:10]} on a line of its own where the code ends."
                yield Problem(span, "This code fence is never closed", help)


def _is_left_for_the_model(text: Text, fence: Fence, prompt: Prompt) -> bool:
    """Whether a text stops inside the fence so that a completion model goes on from there."""
    cue = r"\s*+" if prompt.runtime.known else r"(?:\s++|\{++ ?\w++ ?\}++)*+"
    return re.compile(cue).fullmatch(text.value, fence.end) is not None


def _left_open(lines: list[tuple[Text, Fence]]) -> list[tuple[Text, Fence]]:
    """Prompts nest fences of one length, so a fence that names a language always opens."""
    stack: list[tuple[Text, Fence]] = []
    for text, fence in lines:
        outer = stack[-1][1].marks if stack else ""
        if outer and not fence.marks.startswith(outer):
            continue
        if stack and not re.fullmatch(r"[\w{$][\w+#.{}$-]*(?: \S+=.*)?", fence.info):
            stack.pop()
        elif fence.marks[0] == "`" or fence.info.isalnum():  # Bare tildes are usually a rule.
            stack.append((text, fence))
    return stack
