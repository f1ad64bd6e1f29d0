"""The shape family: keys, roles and values that a format does not allow."""
