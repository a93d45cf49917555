"""Qualification of an installation against the reference figures that ship with it."""
