"""What makes any winning strategy net small."""
