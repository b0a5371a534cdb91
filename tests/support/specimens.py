"""A good packet of every kind, to be damaged."""

from tests.support.packets import art_address, art_dmx, art_poll, art_sync, ddp, e131, e131_draft, e131_sync

LIT = b"\xff" * 6
DATA = [
    ("artnet", art_dmx(0, LIT)),
    ("e131", e131(1, LIT)),
    ("e131", e131_draft(1, LIT)),
    ("ddp", ddp(0, LIT)),
    ("ddp", ddp(0, LIT, timecode=1)),
]
SPECIMENS = [
    *DATA,
    *(("artnet", packet) for packet in (art_sync(), art_poll(), art_poll((0, 9)), art_address(1))),
    ("e131", e131_sync(1)),
    ("e131", e131(1, LIT, sync=1)),
    ("e131", e131(2, LIT, start_code=0xDD)),
    ("e131", e131(1, b"", options=0x40)),
    ("ddp", ddp(3, LIT, push=False)),
]
