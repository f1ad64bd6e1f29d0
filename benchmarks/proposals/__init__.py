"""Measures proposals on model-written prompts. Run it with `python -m benchmarks.proposals`."""
