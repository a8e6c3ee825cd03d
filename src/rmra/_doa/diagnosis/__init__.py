"""Stage 2: the tests for faulty channels, and the one loop that mends what they find."""
