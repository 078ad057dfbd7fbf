"""The accuracy and speed of `centrality rbc` and `monitors`."""
