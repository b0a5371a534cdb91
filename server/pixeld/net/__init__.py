"""Sockets: thin shells round the receiving core."""
