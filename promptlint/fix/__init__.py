"""The fix loop, moves to another model, patches and writing files."""
