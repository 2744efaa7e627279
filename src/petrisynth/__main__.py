"""The command's process. Collecting garbage amid imports, or tidying up at the end, is wasted."""

import gc
import os


def run() -> None:
    gc.set_threshold(200_000, 50, 100)
    from petrisynth.cli.app import main

    try:
        main()
    except SystemExit as end:
        # All output has been flushed as it was written.
        os._exit(int(end.code or 0))


if __name__ == "__main__":
    run()
