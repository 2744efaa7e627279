"""What the structure of a net reveals without playing the game."""
