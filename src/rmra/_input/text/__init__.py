"""Text files to tables: CSV, scripts, printouts, JSON, YAML and XML."""
