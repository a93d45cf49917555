"""What each document says, in no file format."""
