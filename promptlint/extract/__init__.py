"""Moves the prompts of programs into prompt files, and has the programs call a compiled module.

`strings` and `fills` read a prompt as a `Draft`, `prompt_files` writes that as YAML and proves it
equal, and `calls` writes what takes its place. `python_imports` and `script_imports` say where the
module goes. `programs` makes the edits in one file, and `run` puts all together as one change.
"""
