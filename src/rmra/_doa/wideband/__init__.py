"""The estimators of sound."""
