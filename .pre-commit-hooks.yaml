# pre-commit hides what a passing hook prints. `verbose` lets warnings through, and `--quiet`
# keeps a clean commit silent; it is in `entry` because a user's `args` would replace ours.
- id: promptlint
  name: promptlint
  description: Find prompts that the API would refuse or the model would misread.
  entry: promptlint check --quiet
  language: python
  files: (?i)\.(ya?ml|prompty|prompt)$
  require_serial: true
  verbose: true

- id: promptlint-fix
  name: promptlint fix
  description: Apply promptlint's safe fixes and report what remains.
  entry: promptlint fix --quiet
  language: python
  files: (?i)\.(ya?ml|prompty|prompt)$
  require_serial: true
  verbose: true
