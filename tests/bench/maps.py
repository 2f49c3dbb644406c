"""The cost of maps and their moments."""

from collections.abc import Iterator

from rig import CASES, Rig, case, table


def flow(rig: Rig) -> None:
    def rows() -> Iterator[list[object]]:
        for name in CASES:
            ours = rig.ms(case(name, moments=2), "flow_ms")
            spike = rig.spike_ms(name)
            yield [name, ours, spike, spike and ours / spike]

    table("The flow at order 5", ["case", "flow_ms", "prototype, ms", "ratio"], rows())


def memory(rig: Rig) -> None:
    jobs = {"J2 example, order 5, fourth moments": case("j2")}
    rows = ([name, *rig.peak(job)] for name, job in jobs.items())
    table("Peak memory of `tensorbit run`", ["job", "MB", "seconds"], rows)
