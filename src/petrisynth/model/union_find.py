"""Groups of places, kept as a forest in which each place points towards its group's root."""


def root(leader: list[int], place: int) -> int:
    """Shortens the path on the way, so a union cannot be undone afterwards."""
    while leader[place] != place:
        leader[place] = place = leader[leader[place]]
    return place
