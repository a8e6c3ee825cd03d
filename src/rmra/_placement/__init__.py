"""The placement search: few sensors on given sites. It finds arrays, and never refutes."""
