"""What a design does: its reachable states and its operating characteristics."""
