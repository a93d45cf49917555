"""The version of tablegen."""

__version__ = "0.1.0"
