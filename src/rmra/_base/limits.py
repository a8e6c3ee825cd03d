"""Sizes past which an array is refused before memory is spent on it."""

MAX_SENSORS = 10_000
MAX_APERTURE = 20_000_000
MAX_POSITION = 10**15  # Below 2**53, so a position survives JSON and MATLAB doubles.
MAX_CELLS = 1_000_000  # Of a table or tree in which the array is looked for.
MAX_NESTING = 32
MAX_FOLD = 3
MAX_DRAWN_SENSORS, MAX_DRAWN_APERTURE = 1000, 1_000_000  # In a picture or a report.
