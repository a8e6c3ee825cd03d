"""The best known arrays with their evidence, and what is built on them."""
