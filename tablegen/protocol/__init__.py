"""Users' files in; frozen, validated values out."""
