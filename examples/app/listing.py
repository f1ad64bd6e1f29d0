"""Describes a second-hand bicycle for the web shop: python listing.py NAME < notes.txt"""

import sys

from openai import OpenAI
from wording import listing_prompt


def describe(name: str, notes: str) -> str:
    reply = OpenAI().chat.completions.create(
        model="gpt-4o",
        max_tokens=400,
        temperature=0.7,
        messages=[{"role": "user", "content": listing_prompt(name, notes)}],
    )
    return reply.choices[0].message.content or ""


if __name__ == "__main__":
    print(describe(sys.argv[1], sys.stdin.read()))
