"""The design: its grid, its boundaries, the one step rule and the selection of the MTC."""
