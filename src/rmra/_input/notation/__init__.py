"""Typed text to values: numbers, lists, ranges, quantities and IES."""
