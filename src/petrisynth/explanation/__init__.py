"""Why a lost game is lost: plays, and the story that they tell."""
