"""Exact values: the optimum, and the expected revenue of any policy that acts on the state."""
