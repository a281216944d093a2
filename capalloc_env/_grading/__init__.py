"""Grading: the optimum, and the worth of any policy against it."""
