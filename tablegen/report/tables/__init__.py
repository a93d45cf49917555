"""The tables of the documents and the terminal."""
