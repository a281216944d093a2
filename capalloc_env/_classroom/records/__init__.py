"""Changing lessons and their students, and keeping them in the database."""
