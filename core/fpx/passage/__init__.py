"""First-passage methods: each turns a process into a survival curve."""
