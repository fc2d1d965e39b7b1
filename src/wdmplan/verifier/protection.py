"""Checks that no single failure of the kind that a demand names takes both of its routes."""

from wdmplan.verifier.connections import Carried, blame
from wdmplan.verifier.findings import Findings
from wdmplan.verifier.rules import Rules


def check_protection(carried: list[Carried], rules: Rules, findings: Findings) -> None:
    if not rules.protected:
        return
    working = {
        (each.connection.demand, each.connection.index): each
        for each in carried
        if each.connection.role == "working"
    }
    for spare in carried:
        connection = spare.connection
        if connection.role != "protection" or connection.demand not in rules.protected:
            continue
        partner = working.get((connection.demand, connection.index))
        kind = rules.protected[connection.demand].protection
        if partner is not None and (shared := _shared(partner, spare, kind, rules)):
            blame(findings, connection, "protection", f"shares {shared} with its working route")


def _shared(first: Carried, second: Carried, kind: str | None, rules: Rules) -> str | None:
    """Something whose failure takes both routes."""
    links, others = (
        {link for segment in each.connection.segments for link in segment.links}
        for each in (first, second)
    )
    if common := links & others:
        return f'link "{min(common)}"'
    if kind == "node" and (common := set(first.nodes[1:-1]).intersection(second.nodes)):
        return f'node "{min(common)}"'
    if kind == "srlg" and (common := _risks(links, rules) & _risks(others, rules)):
        return f'risk "{min(common)}"'
    return None


def _risks(links: set[str], rules: Rules) -> set[str]:
    return {risk for link in links for risk in rules.links[link].srlgs}
