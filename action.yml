name: promptlint
description: Find the prompts that the API would refuse, and show what changed for the model.
branding:
  icon: check-circle
  color: purple

inputs:
  paths:
    description: The files and folders to check. Quote a path that has spaces.
    default: "."
  working-directory:
    description: The folder to run in, from the workspace.
    default: "."
  base:
    description: >-
      What versions are compared with: a branch, a tag, a commit or none. By default it is the
      pull request's base, or the commit before the push.
    default: ""
  fail-on:
    description: The lowest level that fails the step (error, warning or never).
    default: ""
  config:
    description: A config file to use instead of the nearest one.
    default: ""
  baseline:
    description: A baseline file, whose findings are hidden.
    default: ""
  only-new:
    description: Report only the findings that the base does not have (true or false).
    default: "false"
  args:
    description: More of the flags that the commands share, such as --select or --model.
    default: ""
  sarif-file:
    description: Also write the findings to this file, as SARIF.
    default: ""
  patch-dir:
    description: Also write each file's fixes, safe and unsafe, as a patch in this folder.
    default: ""
  propose:
    description: Add patches for the changed prompts (templatize, improve, or both).
    default: ""
  api-key:
    description: An Anthropic API key, for propose. Without one, what needs it is skipped.
    default: ""
  token:
    description: Used only to fetch the base, and only if the checkout kept no credentials.
    default: ${{ github.token }}

runs:
  using: composite
  steps:
    - name: Install promptlint
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"

    - name: Check the prompts
      shell: bash
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_BASE: ${{ inputs.base }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_ONLY_NEW: ${{ inputs.only-new }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
        INPUT_PATCH_DIR: ${{ inputs.patch-dir }}
        INPUT_PROPOSE: ${{ inputs.propose }}
        INPUT_API_KEY: ${{ inputs.api-key }}
        INPUT_TOKEN: ${{ inputs.token }}
      run: |
        python="$RUNNER_TEMP/promptlint-venv/bin/python"
        [ -e "$python" ] || python="$RUNNER_TEMP/promptlint-venv/Scripts/python.exe"
        "$python" -E -X utf8 "$GITHUB_ACTION_PATH/action/main.py"
