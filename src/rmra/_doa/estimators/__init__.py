"""From a covariance to directions."""
