"""Lets `python -m petrisynth` run the command."""

from petrisynth.cli.app import main

if __name__ == "__main__":
    main()
