name: reminder
version: 1.0.0
description: Reminds a customer that a repaired bicycle is waiting.
model: claude-sonnet-5-6
max_tokens: 4096
variables:
  customer: {description: The customer's name, example: Ada}
  days: {default: five}
system: !include shared/voice.md
messages:
  - role: user
    content: Remind {{customer}} that their bicycle has been ready for {{days}} days.
