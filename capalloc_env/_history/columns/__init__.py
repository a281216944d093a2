"""What each column gives: the class, the amount, the fare or the season."""
