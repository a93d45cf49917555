"""The figures, drawn as PNG at the size at which they are printed."""
