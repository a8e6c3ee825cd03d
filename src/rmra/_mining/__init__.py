"""From arrays to formulas."""
