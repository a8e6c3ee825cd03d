"""From tables and trees of values to one array: candidates, the choice among them, the grid."""
