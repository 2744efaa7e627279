"""PNML: place/transition nets in both directions, and symmetric nets by expansion."""
