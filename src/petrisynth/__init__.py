"""Synthesis of distributed controllers from Petri games.

The names in `public.py` are the public API. Everything else is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from petrisynth.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """They are imported at first use, so that the command loads only what it needs."""
        import petrisynth.public

        if name in ("__all__", *petrisynth.public.__all__):
            return getattr(petrisynth.public, name)
        raise AttributeError(f"module 'petrisynth' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
