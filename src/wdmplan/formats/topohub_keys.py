"""The reference networks of the topohub package, by keys such as `sndlib/nobel-eu`."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from wdmplan.formats.options import ReadOptions
from wdmplan.formats.traffic import Traffic, matrix_demands
from wdmplan.model import Link, Node, Problem, note
from wdmplan.model.ids import IdMaker
from wdmplan.model.messages import suggestion


def all_keys() -> list[str]:
    """Every key of the installed topohub."""
    folder = Path(str(files("topohub"))) / "data"
    paths = folder.rglob("*.json")
    return sorted(path.relative_to(folder).as_posix().removesuffix(".json") for path in paths)


def nearest(name: str) -> str:
    """A sentence to append that offers the key meant by `name`, or nothing."""
    known = all_keys()
    without_group = [key for key in known if key.casefold().endswith("/" + name.casefold())]
    if without_group:
        return suggestion(without_group[0], without_group)
    return suggestion(name, known) if "/" in name else ""


def read(key: str, options: ReadOptions) -> Problem:
    """The network, with lengths and coordinates, and its traffic if it has any."""
    import topohub

    network = topohub.get(key)
    ids = _node_ids(network["nodes"])
    nodes = tuple(Node(ids[node["id"]], *node.get("pos", ())) for node in network["nodes"])
    cells = [
        Traffic(ids[source], ids[target], amount)
        for source, row in network["graph"].get("demands", {}).items()
        for target, amount in row.items()
    ]
    if not cells:
        note(f"{key} has no traffic")
    directed = bool(options.directed)
    return Problem(
        name=key,
        directed=directed,
        nodes=nodes,
        links=_links(network["edges"], ids),
        demands=matrix_demands(cells, options.unit, directed=directed),
    )


def _node_ids(nodes: list[dict[str, Any]]) -> dict[object, str]:
    """Each node's name, or its number if it has none, made unique."""
    maker = IdMaker()
    ids = {node["id"]: maker.fresh(str(node.get("name") or node["id"])) for node in nodes}
    if renamed := sum(ids[node["id"]] != node.get("name") for node in nodes):
        note(f"{renamed:,} nodes have no name of their own, so their ids are numbered")
    return ids


def _links(edges: list[dict[str, Any]], ids: dict[object, str]) -> tuple[Link, ...]:
    maker = IdMaker()
    links = []
    for edge in edges:
        ends = ids[edge["source"]], ids[edge["target"]]
        if ends[0] != ends[1]:
            links.append(Link(maker.between(*ends), ends, length_km=edge.get("dist")))
    if loops := len(edges) - len(links):
        note(f"{loops:,} links from a node to itself are left out")
    return tuple(links)
