"""Distributed betweenness: in rounds, and between real daemons."""
