"""The first-passage methods that serve any stationary load. Those of one model are in its folder."""
