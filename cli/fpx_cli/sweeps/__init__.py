"""Asking one question of many cases of a spec, and finding the value of a key at which a result is reached."""
