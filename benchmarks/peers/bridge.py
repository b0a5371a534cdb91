"""The usual Python bridge, as a reference: sacn's receiver, a setPixelColor loop and show().

Run it only on the fake Pi. It listens on 127.0.0.1, and prints "ready".
"""

import os
import threading

import sacn
from rpi_ws281x import Color, PixelStrip

PIXELS, UNIVERSES = 1024, 7

assert os.environ.get("FAKEPI"), "it would open the real /dev/mem"
strip = PixelStrip(PIXELS, 18)
strip.begin()
data, fresh = [0] * (UNIVERSES * 510), threading.Event()


def take(packet):
    data[(packet.universe - 1) * 510 : packet.universe * 510] = packet.dmxData[:510]
    if packet.universe == UNIVERSES:
        fresh.set()


receiver = sacn.sACNreceiver(bind_address="127.0.0.1")
for universe in range(1, UNIVERSES + 1):
    receiver.register_listener("universe", take, universe=universe)
receiver.start()
print("ready", flush=True)

while fresh.wait():
    fresh.clear()
    for pixel in range(PIXELS):
        strip.setPixelColor(pixel, Color(data[3 * pixel], data[3 * pixel + 1], data[3 * pixel + 2]))
    strip.show()
