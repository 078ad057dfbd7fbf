"""Failure experiments on emulated networks of real Babel daemons."""
