"""One model of the hardware: `Array`, `Radar`, the wave that meets them, and what a failure loses.

Each is made once, at the edge of a public function, and passed on whole.
"""
