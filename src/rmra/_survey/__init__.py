"""`compare` and `reproduce`, which read everything below them."""
