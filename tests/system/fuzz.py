"""Coverage-guided fuzzing of a protocol's parser, and of the receiving core behind it.

python -m tests.system.fuzz artnet|e131|ddp [libFuzzer flags, such as -runs=1000000]
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pixeld.protocols", "pixeld.inputs", "pixeld.frames"]):
    from tests.support.core import Core
from tests.support.specimens import SPECIMENS

PAUSES = (0, 0, 0.001, 0.01, 0.1, 3)


def main(program, protocol, *flags):
    core = Core(8, channels_per_universe=6, ddp={"first_channel": 4, "also_from_one": True})

    def send(data):
        """The first byte picks the source and a pause. The core keeps its state from packet to packet."""
        choice = data[0] if data else 0
        core.send(protocol, data[1:], source=f"10.0.0.{choice >> 6}", apart=PAUSES[choice % len(PAUSES)])
        assert "internal_error" not in core.drops
        core.frames.clear()
        core.requests.clear()

    with tempfile.TemporaryDirectory() as corpus:
        for number, (kind, packet) in enumerate(SPECIMENS):
            if kind == protocol:
                Path(corpus, str(number)).write_bytes(b"\0" + packet)
        atheris.Setup(
            [program, "-max_len=1500", f"-artifact_prefix={tempfile.gettempdir()}/", *flags, corpus], send
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv)
