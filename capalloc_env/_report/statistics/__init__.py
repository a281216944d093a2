"""The numbers of a comparison, and what they say in words."""
