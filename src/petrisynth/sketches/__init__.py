"""What a user already knows of the controllers, and the game in which they must keep to it."""
