"""The two ways in which a call can fail."""


class InputError(ValueError):
    """A file or an argument is unusable. The message names the file, the place and the cause."""


class InternalError(RuntimeError):
    """A defect in petrisynth, such as an engine's strategy failing the checker."""
