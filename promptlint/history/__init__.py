"""The base commit, following prompts across commits, and the prompt diff."""
