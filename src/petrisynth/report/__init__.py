"""Results as HTML: the interactive page, and the output of a notebook cell."""
