"""The HTML page, and the folder around it."""
