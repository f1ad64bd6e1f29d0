"""Proposals: ask a back end for variables or a rewrite, verify the answer, offer it as a patch."""
