"""Typed text to numbers: lists, ranges, quantities and IES. Nothing is evaluated as code."""
