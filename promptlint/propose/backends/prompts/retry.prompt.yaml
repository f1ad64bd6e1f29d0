name: promptlint-retry
version: 1.0.0
description: The turn that follows an answer which verification rejected.
variables:
  problem: {description: What verification found}
messages:
  - role: user
    content: |
      A program checked your answer and could not use it:

      <problem>{{problem}}</problem>

      Put that right, and send the whole JSON object again with nothing around it.
