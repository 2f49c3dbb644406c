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


def events(rig: Rig) -> None:
    sections = {"kepler": "increasing", "j2": "increasing", "halo": "decreasing"}

    def rows() -> Iterator[list[object]]:
        for name, direction in sections.items():
            until = 2 * case(name)["times"][0]
            event = {"expression": "y", "direction": direction, "until": until}
            job = case(name, times=None, event=event)
            result = rig.repeat(job)
            fixed = case(name, times=[result["points"][0]["t"]], outputs=result["outputs"])
            at_event, at_time = result["timing"]["total_ms"], rig.ms(fixed)
            yield [name, at_event, at_time, at_event / at_time]

    header = ["case", "at the event, ms", "at its time, ms", "ratio"]
    table("A whole run to y = 0, order 5", header, rows())


def memory(rig: Rig) -> None:
    jobs = {
        "J2 example, order 5, fourth moments": case("j2"),
        "two-body example, 10 million samples": case("two-body", verify={"samples": 10**7}),
    }
    rows = ([name, *rig.peak(job)] for name, job in jobs.items())
    table("Peak memory of `tensorbit run`", ["job", "MB", "seconds"], rows)
