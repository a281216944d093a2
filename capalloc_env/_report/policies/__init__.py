"""What the policies do, sell and lose."""
