"""From anything that a user gives, typed, in a file or as an object, to plain data."""
