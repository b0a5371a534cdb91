"""A small show for the web tests: a traced string, a serpentine matrix, and a segment with a map file."""

import socket

from tests.support.packets import PORTS

TOKEN = "0123456789abcdef" * 2
YARD = """\
# The front yard.
name = "yard"

[input]
bind = "127.0.0.1"

[[chains]]
name = "roof"
pixels = 2  # counted in 2024
gamma = 1.0
output = { driver = "virtual", trace = "trace.jsonl" }

[[chains]]
name = "lawn"
output = { driver = "virtual" }

[[chains.segments]]
name = "panel"
matrix = { width = 2, height = 2, serpentine = true }

[[chains.segments]]
name = "star"
ledmap = "star.json"

[[chains]]
name = "fence"
pixels = 1
output = { driver = "virtual" }
"""
LEDS = 9


def send(protocol, packet):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.sendto(packet, ("127.0.0.1", PORTS[protocol]))
