"""Calendars: runs of seasons of one flight, each with its own demand."""
