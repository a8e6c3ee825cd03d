"""
A radar board
=============

Place six transmitters and eight receivers for 77 GHz around a chip, for the lowest sidelobe after
any one antenna fails, and hand the outlines to a layout tool.
"""

import rmra

board = rmra.mimo_design(
    6,
    8,
    frequency="77GHz",
    board="32x24mm",
    antenna_size="1.9x3.8mm",
    forbid="(12mm:20mm,8mm:16mm)",
    resolution="5x10",
    fov="60x30",
    rounds=8,
)
print(f"{board.peak_sidelobe:.1f} dB healthy, {board.worst_failure_sidelobe:.1f} dB at worst")
rmra.export(board, "board.dxf")
rmra.plot(board, "board.png", kind="board,beam,failure")
