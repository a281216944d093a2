"""Grading a folder of students' learners, each in a process of its own."""
