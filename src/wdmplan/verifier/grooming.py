"""The objective under which connections share wavelengths, and so share regenerators."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain

from wdmplan.model import Plan
from wdmplan.verifier.connections import Carried, Tally, blame
from wdmplan.verifier.fibers import check_fiber_limit
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.rules import Rules, describe


def tally_grooming(plan: Plan, carried: list[Carried], rules: Rules, findings: Findings) -> Tally:
    """Check each groomed lightpath, and count the nodes at which it is regenerated."""
    on_wavelength: defaultdict[int, list[Carried]] = defaultdict(list)
    for entry in carried:
        connection = entry[0]
        wavelengths = {segment.wavelength for segment in connection.segments}
        if len(wavelengths) > 1:
            blame(findings, connection, "wavelength", "changes its wavelength")
        else:
            on_wavelength[wavelengths.pop()].append(entry)

    ends = [rules.links[name].ends for name, _ in rules.hops]
    regenerators = 0
    for wavelength, entries in on_wavelength.items():
        for members in _groomed_lightpaths(entries):
            regenerators += len(set().union(*[joints for _, _, joints in members]))
            if len(members) > 1:
                _check_sharing(wavelength, members, ends, rules, findings)

    lightpaths = _loads(carried)
    for lane in lightpaths:
        check_fiber_limit(lane, 1, "a fiber", rules, findings)
    complete = sum(map(len, on_wavelength.values())) == len(carried)
    return Tally(regenerators, dict.fromkeys(lightpaths, 1), lightpaths, complete)


def _loads(entries: list[Carried]) -> Counter[int]:
    return Counter(chain.from_iterable([walk.lanes for _, walk, _ in entries]))


def _groomed_lightpaths(entries: list[Carried]) -> Iterable[list[Carried]]:
    """Split the connections of one wavelength into sets that are joined through shared lanes."""
    leader = list(range(len(entries)))

    def leader_of(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    first_on: dict[int, int] = {}
    for member, (_, walk, _) in enumerate(entries):
        for met in {first_on.setdefault(lane, member) for lane in walk.lanes}:
            leader[leader_of(met)] = member
    groups: defaultdict[int, list[Carried]] = defaultdict(list)
    for member, entry in enumerate(entries):
        groups[leader_of(member)].append(entry)
    return groups.values()


def _check_sharing(
    wavelength: int,
    members: list[Carried],
    ends: list[tuple[str, str]],
    rules: Rules,
    findings: Findings,
) -> None:
    loads = _loads(members)
    if max(loads.values()) > rules.grooming:
        [(lane, load)] = loads.most_common(1)
        findings.add(
            "grooming",
            f"{describe(rules.hops[lane])} has {load} connections on wavelength {wavelength}, "
            f"above {rules.grooming}",
        )
    degrees = Counter(chain.from_iterable(map(ends.__getitem__, loads)))
    if max(degrees.values()) > 2:
        [(node, degree)] = degrees.most_common(1)
        findings.add(
            "split",
            f'the groomed lightpath of "{members[0][0].demand}" on wavelength {wavelength} '
            f'has {degree} links at "{node}"',
        )
