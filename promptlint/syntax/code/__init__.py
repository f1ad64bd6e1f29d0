"""What the syntaxes of programs share. Code is parsed with tree-sitter, and never run.

Each language translates its parse tree into the same few kinds of `Expr`. Everything else works
on those: strings, the written tree, edits, and the following of values in `values`.
"""
