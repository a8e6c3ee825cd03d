"""One thin module per command. Each imports the library late, so that start-up is fast."""
