"""A second version of the rules that shares no code with the package."""
