"""Stage 1: from snapshots, a covariance or sound to a `Recording`."""
