"""Drafts a reply to a customer's ticket: python support.py < ticket.txt"""

import os
import sys

import anthropic

MODEL = os.getenv("SUPPORT_MODEL", "claude-3-5-sonnet-20241022")
SYSTEM = (
    "You answer tickets for a bicycle shop. Be brief, and never"
    "promise a refund before a mechanic has seen the bicycle."
)


def draft_reply(ticket: str) -> str:
    reply = anthropic.Anthropic().messages.create(
        model=MODEL,
        max_tokens=4096,
        temperature=0.2,
        system=SYSTEM,
        messages=[{"role": "user", "content": "Draft a reply to this ticket: {ticket}"}],
    )
    return "".join(block.text for block in reply.content if block.type == "text")


if __name__ == "__main__":
    print(draft_reply(sys.stdin.read()))
