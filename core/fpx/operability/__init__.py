"""The share of the time in which a response stays within its limit, and the seas that set that limit."""
