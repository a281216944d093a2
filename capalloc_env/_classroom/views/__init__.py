"""What each screen is told, and the sheets that the teacher downloads."""
