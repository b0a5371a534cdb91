"""Packets written out from the protocols' specifications, apart from pixeld's own code."""

import struct

PORTS = {"artnet": 6454, "e131": 5568, "ddp": 4048}
CID = bytes(range(16))


def artnet(opcode, body):
    return b"Art-Net\0" + struct.pack("<H", opcode) + b"\0\x0e" + body


def art_dmx(universe, data, sequence=0, physical=0):
    return artnet(
        0x5000, struct.pack("<BBH", sequence, physical, universe) + struct.pack(">H", len(data)) + data
    )


def art_sync():
    return artnet(0x5200, b"\0\0")


def art_poll(targets=None):
    return artnet(0x2000, b"\x20\0" + struct.pack(">HH", targets[1], targets[0]) if targets else b"\0\0")


def art_address(command):
    return artnet(0x6000, b"\x7f\x01" + bytes(82) + b"\x7f" * 9 + bytes([255, command]))


def _layer(body):
    return struct.pack(">H", 0x7000 | len(body) + 2) + body


def _root(vector, cid, framing):
    return b"\0\x10\0\0ASC-E1.17\0\0\0" + _layer(struct.pack(">I", vector) + cid + _layer(framing))


def e131(universe, data, sequence=0, *, priority=100, sync=0, options=0, start_code=0, cid=CID, name=b"test"):
    dmp = _layer(struct.pack(">BBHHHB", 2, 0xA1, 0, 1, len(data) + 1, start_code) + data)
    return _root(
        4, cid, struct.pack(">I64sBHBBH", 2, name, priority, sync, sequence % 256, options, universe) + dmp
    )


def e131_draft(universe, data, sequence=0):
    dmp = _layer(struct.pack(">BBHHH", 2, 0xA1, 0, 1, len(data)) + data)
    return _root(3, CID, struct.pack(">I32sBBH", 2, b"draft", 100, sequence % 256, universe) + dmp)


def e131_sync(address, sequence=0, cid=CID):
    return _root(8, cid, struct.pack(">IBH2x", 1, sequence % 256, address))


def ddp(offset, data, *, push=True, sequence=0, kind=0, target=1, timecode=None):
    flags = 0x40 | push | (0 if timecode is None else 0x10)
    stamp = b"" if timecode is None else struct.pack(">I", timecode)
    return struct.pack(">BBBBIH", flags, sequence, kind, target, offset, len(data)) + stamp + data


def frame(protocol, data, number=0, *, first=None, size=None, **options):
    """The packets of one frame. `first` is the first universe, or DDP's first offset."""
    size = size or (1440 if protocol == "ddp" else 510)
    chunks = list(enumerate(data[i : i + size] for i in range(0, len(data), size)))
    if protocol == "ddp":
        return [
            ddp((first or 0) + i * size, chunk, push=i == len(chunks) - 1, **options) for i, chunk in chunks
        ]
    if protocol == "artnet":
        return [art_dmx((first or 0) + i, chunk, number % 255 + 1) for i, chunk in chunks]
    return [e131((first or 1) + i, chunk, number, **options) for i, chunk in chunks]


def grb(rgb):
    """RGB data as a GRB chip wants it on the wire."""
    wire = bytearray(rgb)
    wire[0::3], wire[1::3] = rgb[1::3], rgb[0::3]
    return bytes(wire)
