"""Finds values with no model. It would rather miss a value than propose an unwanted one."""
