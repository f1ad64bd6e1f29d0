name: triage
version: 1.2.0
description: Sorts a new support ticket into a queue.
model: claude-sonnet-5-5
max_tokens: 1024
temperature: 0.2
variables:
  customer: {description: The customer's name}
  ticket: {description: What the customer wrote}
system: You sort support tickets for a bicycle shop into billing, repairs or orders.
messages:
  - role: user
    content: |
      {{custmer}} wrote:
      <ticket>{{ticket}}</ticket>
      Reply with the queue's name alone.
