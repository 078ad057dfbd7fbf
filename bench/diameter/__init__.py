"""How often the quick bounds on the diameter are wrong."""
