"""`pixeld run`."""

import gc
from pathlib import Path

import click


@click.command()
@click.argument("config", type=click.Path(path_type=Path), required=False)
def command(config: Path | None) -> None:
    """Run the daemon.

    With no CONFIG it runs one virtual chain of 1024 pixels, and touches no pin.
    SIGHUP reloads CONFIG. SIGTERM or Ctrl-C blanks the chains and stops.
    """
    gc.disable()  # until first light: collecting only slows the imports
    from pixeld import service
    from pixeld.logs import start_logging
    from pixeld.store import Store
    from pixeld_outputs.devices import plan_devices
    from pixeld_outputs.privileges import drop_raw_access

    store = Store(config)
    layout = store.check(store.text)
    outputs = (wire.output for driver in plan_devices(layout) for wire in driver.wires)
    drop_raw_access(keep_launcher=any(output.driver == "ws281x" for output in outputs))
    start_logging()
    service.run(service.serve(store, layout))
