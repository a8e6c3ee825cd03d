"""The search for good arrays past the reach of a proof. It never refutes."""
