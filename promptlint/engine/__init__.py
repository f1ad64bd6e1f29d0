"""Config, discovery, git, and running the rules over files."""
