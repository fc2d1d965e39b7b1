"""Checks that every lightpath asked for is carried once or listed as blocked."""

from collections import Counter, defaultdict

from wdmplan.model import Demand, Plan
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.rules import Rules


def check_coverage(plan: Plan, rules: Rules, findings: Findings) -> None:
    indices: defaultdict[str, list[int]] = defaultdict(list)
    for connection in plan.connections:
        if connection.role == "working":
            indices[connection.demand].append(connection.index)
        else:
            findings.add(
                "role",
                f'demand "{connection.demand}" has a {connection.role} connection, '
                "but asks for no protection",
            )

    blocked: Counter[str] = Counter()
    for entry in plan.blocked:
        blocked[entry.demand] += entry.count
        if entry.count < 1:
            findings.add("count", f'demand "{entry.demand}" is blocked {entry.count} times')

    for verb, names in (("carries", indices), ("blocks", blocked)):
        for name in names:
            if name not in rules.demands:
                findings.add("unknown demand", f'the plan {verb} "{name}", which is no demand')

    for name, demand in rules.demands.items():
        carried = indices.get(name, [])
        refused = blocked.get(name, 0)
        if len(carried) + refused != demand.count:
            findings.add(
                "count",
                f'demand "{name}" asks for {demand.count}, '
                f"but has {len(carried)} carried and {refused} blocked",
            )
        _check_indices(demand, carried, findings)


def _check_indices(demand: Demand, indices: list[int], findings: Findings) -> None:
    seen: set[int] = set()
    for index in indices:
        if index in seen:
            findings.add("index", f'demand "{demand.id}" has index {index} more than once')
        elif not 0 <= index < demand.count:
            findings.add(
                "index", f'demand "{demand.id}" has index {index}, outside 0 to {demand.count - 1}'
            )
        seen.add(index)
