"""Reading arrays as people type and save them, and writing them for other tools."""
