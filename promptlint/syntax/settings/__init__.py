"""The syntaxes of settings files: `.env`, Dockerfile, TOML, and JSON with or without comments.

Only model ids are read from these files, so a scalar is the characters between its quotes, with
any escapes left as they are written, and the only edit is to replace some of those characters.
"""
