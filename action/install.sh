#!/usr/bin/env bash
# Installs promptlint from the action's own folder, into an environment that only it uses.
# Python runs with -I throughout: the working folder is a pull request's, and may hold a `venv.py`.
set -euo pipefail

environment="$RUNNER_TEMP/promptlint-venv"
stamp="$environment/installed-from"

if [ -f "$stamp" ] && [ "$(cat "$stamp")" = "$GITHUB_ACTION_PATH" ]; then
  exit 0
fi

# An older runner's default Python is too old, but its tool cache holds newer ones.
cache="${RUNNER_TOOL_CACHE:-/opt/hostedtoolcache}/Python"
for python in python3 python python3.{14..11} "$cache"/3.*/*/{bin/python,python.exe} ""; do
  if [ -z "$python" ]; then
    echo "::error title=promptlint::Found no Python 3.11 or later. Run actions/setup-python first."
    exit 2
  fi
  if "$python" -I -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    break
  fi
done

"$python" -I -m venv --clear --without-pip "$environment"
own="$environment/bin/python"
[ -e "$own" ] || own="$environment/Scripts/python.exe"

# Giving the environment its own pip, or compiling what is never imported, would double the time.
pip=("$python" -I -m pip --python "$own")
if ! "${pip[@]}" --version >/dev/null 2>&1; then
  "$own" -I -m ensurepip >/dev/null
  pip=("$own" -I -m pip)
fi
"${pip[@]}" install --quiet --disable-pip-version-check --no-compile "$GITHUB_ACTION_PATH/."
printf '%s' "$GITHUB_ACTION_PATH" >"$stamp"
