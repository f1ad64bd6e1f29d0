"""Moves to another model. A move is planned once; its repairs and its summary read the plan."""
