"""The best known arrays with their evidence, and `design`, which reads them."""
