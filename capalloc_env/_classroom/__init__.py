"""The classroom game. `lesson` says what a lesson is, `school` changes and keeps it, and `web` serves it."""
