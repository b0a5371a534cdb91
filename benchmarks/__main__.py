"""Run the benchmarks that are named, or all but the soak."""

import compileall
import os
import sys

from tests.support.network import LAN, namespace

from . import dpi, footprint, ingest, pacing, render, rig, skew, soak

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        pacing.frame_rate,
        pacing.latency,
        pacing.page,
        render.render,
        dpi.dpi,
        ingest.receive,
        ingest.whole,
        footprint.footprint,
        skew.skew,
        soak.soak,
    )
}


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        return f"There is no benchmark {unknown.pop()!r}. Use any of: {', '.join(BENCHMARKS)}."
    if os.geteuid():
        return "The benchmarks need root, to make network namespaces that nothing can leave."
    for package in ("server", "outputs", "config"):  # as an installer does
        compileall.compile_dir(rig.HERE.parent / package, quiet=1)
    print("Each figure is a median, with the range of its runs.")
    missed = 0
    with namespace(LAN):
        for name in names or [name for name in BENCHMARKS if name != "soak"]:
            print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
            stolen = rig.stolen_seconds()
            for figure in BENCHMARKS[name]():
                print(figure, flush=True)
                missed += not figure.met
            if stolen := rig.stolen_seconds() - stolen:
                print(f"  (This virtual machine was held up for {stolen:.2f} s in all.)")
    print(f"\nTargets missed: {missed}.")
    return 0


sys.exit(main(sys.argv[1:]))
