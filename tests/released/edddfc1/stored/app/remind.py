"""Drafts a reminder for a customer: python remind.py NAME"""

import sys
from pathlib import Path

import anthropic

import promptlint

SHOP = Path(__file__).resolve().parent.parent
REMINDER = promptlint.load(SHOP / "prompts" / "reminder.prompt.yaml", root=SHOP)

reply = anthropic.Anthropic().messages.create(**REMINDER.render(customer=sys.argv[1]))
print("".join(block.text for block in reply.content if block.type == "text"))
