# pre-commit hides what a passing hook prints. `verbose` lets warnings through, and `--quiet`
# keeps a clean commit silent. The flags are in `entry` because a user's `args` would replace ours.
# There is no `files` pattern, since a prompt can include a file of any name. `always_run` is for
# a commit that only deletes files, of which pre-commit names none.
- id: promptlint
  name: promptlint
  description: Find prompts that the API would refuse or the model would misread.
  entry: promptlint check --quiet --as-scan --hook
  language: python
  always_run: true
  require_serial: true
  verbose: true

- id: promptlint-fix
  name: promptlint fix
  description: Apply promptlint's safe fixes and report what remains.
  entry: promptlint fix --quiet --as-scan --hook
  language: python
  always_run: true
  require_serial: true
  verbose: true
