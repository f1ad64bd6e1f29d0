"""The files on disk: config, discovery, git, and loading a file with those that it refers to."""
