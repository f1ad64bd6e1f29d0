"""The request family: what a vendor's API refuses or wastes."""
