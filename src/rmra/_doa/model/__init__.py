"""Stage 3: which model of the sources the recording bears out, and its fit."""
