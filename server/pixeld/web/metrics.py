"""The status as Prometheus metrics. Every label comes from the config or from pixeld, none from a sender."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

# For each list in the status: its label, and each entry's keys with their metrics. A counter ends in _total.
_TABLES = {
    ("chains", "chain"): [
        ("pixels", "chain_pixels", "LEDs on the wire"),
        ("amps", "chain_amperes", "Estimated current"),
        ("fps_max", "chain_max_fps", "The most frames a second that the wire can carry"),
        ("frames_in", "frames_in_total", "Frames offered to the chain"),
        ("frames_out", "frames_out_total", "Frames sent to the chain"),
        ("frames_skipped", "frames_skipped_total", "Frames overtaken by a newer one"),
    ],
    ("supplies", "supply"): [
        ("amps", "supply_amperes", "Estimated current"),
        ("wanted", "supply_wanted_amperes", "Estimated current without the limit"),
        ("limit", "supply_limit_amperes", "The limit"),
    ],
}


class _Snapshot(Collector):
    def __init__(self, status: dict[str, Any]) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        status = self._status
        for (table, label), columns in _TABLES.items():
            for key, name, meaning in columns:
                yield _family(name, meaning, [label], {(row["name"],): row[key] for row in status[table]})
        failing = {(chain["name"],): bool(chain["error"]) for chain in status["chains"]}
        yield _family("chain_failing", "1 while the chain's device fails", ["chain"], failing)
        packets = {(protocol,): count for protocol, count in status["packets"].items()}
        yield _family("packets_total", "Packets received", ["protocol"], packets)
        dropped = {(drop["protocol"], drop["reason"]): drop["count"] for drop in status["dropped"]}
        yield _family("packets_dropped_total", "Packets not used", ["protocol", "reason"], dropped)
        senders = Counter((sender["protocol"],) for sender in status["senders"])
        yield _family("senders", "Senders heard now", ["protocol"], {key: senders[key] for key in packets})
        codes = Counter((problem["code"],) for problem in status["problems"])
        yield _family("problem", "Problems that stand now, by kind", ["code"], codes)
        yield _family("problems", "Problems that stand now", [], {(): codes.total()})
        yield _family("kernel_drops_total", "Packets lost unread", [], {(): status["kernel_drops"]})
        yield _family("uptime_seconds", "Time since the start", [], {(): status["uptime"]})
        yield _family("info", "The version of pixeld", ["version"], {(status["version"],): 1})


def expose(status: dict[str, Any]) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Snapshot(status))
    return generate_latest(registry)


def _family(name: str, meaning: str, labels: list[str], values: dict[Any, Any]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"pixeld_{name}", meaning, labels=labels)
    for key, value in values.items():
        family.add_metric(key, value)
    return family
