name: summary
version: 1.0.0
description: Sums a ticket thread up for the next shift.
model: claude-sonnet-4-6
max_tokens: 1024
temperature: 0.3
variables:
  thread: {description: The messages so far}
  length: {default: three}
system: You write hand-over notes for the support team of a bicycle shop.
messages:
  - role: user
    content: |
      <thread>{{thread}}</thread>
      Sum the thread up in {{length}} sentences.
