"""MIMO radar: what a layout of transmitters and receivers guarantees, and how to choose one."""
