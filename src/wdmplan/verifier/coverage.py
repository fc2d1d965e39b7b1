"""Checks that every lightpath asked for is carried once or listed as blocked."""

from collections import Counter
from itertools import filterfalse
from operator import attrgetter

from wdmplan.model import Connection, Plan
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.rules import Rules


def check_coverage(plan: Plan, rules: Rules, findings: Findings) -> None:
    working = []
    for connection in plan.connections:
        if connection.role == "working":
            working.append(connection)
        else:
            findings.add(
                "role",
                f'demand "{connection.demand}" has a {connection.role} connection, '
                "but asks for no protection",
            )

    counts = Counter([connection.demand for connection in working])
    blocked: Counter[str] = Counter()
    for entry in plan.blocked:
        blocked[entry.demand] += entry.count
        if entry.count < 1:
            findings.add("count", f'demand "{entry.demand}" is blocked {entry.count} times')

    for verb, names in (("carries", counts), ("blocks", blocked)):
        for name in filterfalse(rules.demands.__contains__, names):
            findings.add("unknown demand", f'the plan {verb} "{name}", which is no demand')

    for name, demand in rules.demands.items():
        carried = counts.get(name, 0)
        refused = blocked.get(name, 0)
        if carried + refused != demand.count:
            findings.add(
                "count",
                f'demand "{name}" asks for {demand.count}, '
                f"but has {carried} carried and {refused} blocked",
            )
    # A demand's only connection, numbered 0, is wrong only if the count is.
    doubtful = [each for each in working if each.index or counts[each.demand] > 1]
    _check_indices(doubtful, rules, findings)


def _check_indices(working: list[Connection], rules: Rules, findings: Findings) -> None:
    for connection in working:
        index, demand = connection.index, rules.demands.get(connection.demand)
        if demand is not None and not 0 <= index < demand.count:
            findings.add(
                "index", f'demand "{demand.id}" has index {index}, outside 0 to {demand.count - 1}'
            )
    for (name, index), times in Counter(map(attrgetter("demand", "index"), working)).items():
        if times > 1:
            findings.add("index", f'demand "{name}" has index {index} more than once')
