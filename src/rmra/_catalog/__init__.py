"""The stored arrays and their evidence."""
