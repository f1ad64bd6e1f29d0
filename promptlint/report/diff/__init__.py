"""The reports of `promptlint diff`, each with a `render(diff, options) -> str`."""
