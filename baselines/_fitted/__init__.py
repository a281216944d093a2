"""`fitted-dp`: estimate the whole market from one's own sales, and solve the estimate."""
