"""What is searched for, what a search returns, and the plain re-check of its arrays."""
