"""The theorems of Lee, Huh and Levi, their trial, and the certificate."""
