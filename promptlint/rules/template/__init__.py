"""The template family: placeholders that will not be filled as their author expects."""
