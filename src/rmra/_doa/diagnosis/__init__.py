"""What the data say of themselves: faulty sensors, offsets and the number of sources."""
