"""The commands that make several runs and compare them."""
