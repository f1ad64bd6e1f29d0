name: refund
version: 2.0.1
description: Drafts the first line of a reply to a refund request.
model: claude-haiku-4-5
max_tokens: 1024
variables: [request]
system: Answer as form #12 of the returns policy requires.
messages:
  - role: user
    content: <request>{{request}}</request>
  - role: assistant
    content: |
      Dear customer,
