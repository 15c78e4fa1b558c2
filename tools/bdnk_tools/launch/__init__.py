"""Finds the solver, starts it, and keeps track of the runs of a study."""
