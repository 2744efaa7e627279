"""Decisions on causal pasts, learnt play by play: the engine `unfolding`, and `--minimize`."""
