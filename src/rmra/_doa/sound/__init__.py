"""Direction finding in sound, which spans many frequencies."""
