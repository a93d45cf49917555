"""A real trial, replayed through the step rule."""
