"""What a learner is, what it is handed, and how it is found."""
