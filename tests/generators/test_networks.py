"""The seeded networks have their shape, and their traffic follows the options."""

import networkx as nx
import pytest

from wdmplan import InputError
from wdmplan.generators import generate, networks

SEEDED = [kind.name for kind in networks.KINDS]


def graph_of(kind, **options):
    return nx.Graph(generate(kind, **options).to_networkx())


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("chain", nx.path_graph(12)),
        ("ring", nx.cycle_graph(12)),
        ("star", nx.star_graph(11)),
        ("torus", nx.grid_2d_graph(3, 4, periodic=True)),
    ],
)
def test_regular_kinds_have_their_shape(kind, expected):
    assert nx.is_isomorphic(graph_of(kind, nodes=12), expected)


def test_trees_are_trees_and_a_spider_branches_once():
    spider = graph_of("spider", nodes=20, legs=5)
    assert nx.is_tree(spider)
    assert nx.is_tree(graph_of("tree", nodes=40))
    assert [degree for _, degree in spider.degree if degree > 2] == [5]


@pytest.mark.parametrize("nodes", [3, 4, 7, 20, 400])
def test_a_mesh_is_connected_and_planar_with_no_leaf(nodes):
    graph = graph_of("mesh", nodes=nodes)
    assert nx.is_connected(graph)
    assert nx.is_planar(graph)
    assert min(degree for _, degree in graph.degree) >= 2
    assert nodes < 20 or 2 * len(graph.edges) / nodes == 3.5


@pytest.mark.parametrize("kind", SEEDED)
def test_the_seed_decides_the_problem(kind):
    assert generate(kind, seed=1) == generate(kind, seed=1) != generate(kind, seed=2)


@pytest.mark.parametrize("kind", SEEDED)
def test_options_are_followed_and_routes_are_shortest(kind):
    problem = generate(
        kind, nodes=12, demands=60, max_count=3, fibers=2, directed=True, routed=True
    )
    assert (len(problem.nodes), len(problem.demands), problem.directed) == (12, 60, True)
    assert {demand.count for demand in problem.demands} == {1, 2, 3}
    assert {link.fibers for link in problem.links} == {2}
    length = {link.id: link.length_km for link in problem.links}
    best = dict(nx.shortest_path_length(problem.to_networkx(), weight="length_km"))
    for demand in problem.demands:
        assert sum(map(length.get, demand.route)) == pytest.approx(
            best[demand.source][demand.target]
        )


def test_clockwise_routes_leave_by_the_link_of_their_source():
    assert all(d.route[0][1:] == d.source[1:] for d in generate("ring", clockwise=True).demands)


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("rign", {}, 'Did you mean "ring"'),
        ("chain", {"legs": 3}, "chain does not use --legs"),
        ("ring", {"nodes": 2}, "--nodes must be a whole number from 3"),
        ("ring", {"routed": True, "clockwise": True}, "not both"),
        ("torus", {"nodes": 14}, "such as 16"),
        ("spider", {"nodes": 5, "legs": 5}, "--legs must be a whole number from 3 to 4"),
        ("mesh", {"demands": 10**12}, "--demands must be"),
        ("mesh", {"max_count": 10**6}, "more than the limit"),
        ("chain", {"nodes": 1000, "demands": 400_000, "routed": True}, "links in routes"),
        ("all-pairs-ring", {"nodes": 100_000}, "more than the limit"),
        ("overlapping-arcs", {"size": 50_000}, "links in routes"),
        ("cliques", {"nodes": 200}, "more than the limit of 50,000 cliques"),
        ("cliques", {"clique_size": 6}, "no clique of 6"),
    ],
)
def test_bad_options_are_refused_with_the_cause(kind, options, cause):
    with pytest.raises(InputError, match=cause):
        generate(kind, **options)
