"""Arrays and radar layouts in the formats of other tools."""
