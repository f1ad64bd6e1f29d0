"""The syntaxes of settings files: `.env`, Dockerfile, TOML, and JSON with or without comments.

Only model ids and texts are read from these files, so every scalar is text, and the only edit is to
replace some of its characters.
"""
