"""The reduction to a game over decision sets, for one environment player: `bounded` and `exact`."""
