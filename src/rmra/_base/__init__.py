"""What every package shares: errors, results, limits, the clock and safe writing."""
