"""The commands that ask questions of a ladder."""
