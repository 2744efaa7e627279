"""Recognises slips in the keys that decide what a game means."""

from functools import lru_cache


@lru_cache(maxsize=1024)
def near_miss(key: str, known: tuple[str, ...]) -> str | None:
    """The known key that `key` was probably meant to be, unless it is one."""
    typed = key.lower()
    if any(typed == candidate.lower() for candidate in known):
        return None
    letters = typed.replace("_", "").removeprefix("is")
    for candidate in known:
        wanted = candidate.lower()
        if letters.startswith(wanted) or _one_edit_apart(letters, wanted):
            return candidate
    return None


def _one_edit_apart(a: str, b: str) -> bool:
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return abs(len(a) - len(b)) <= 1
    a, b = a[same:], b[same:]
    swapped = a[1::-1] + a[2:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or swapped == b
