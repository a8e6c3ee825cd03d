"""The data of direction finding: snapshots, covariances and sound."""
