"""Random line systems on a chain, and traffic that stays inside them."""

from random import Random

from wdmplan.generators.parts import Pair


def random_spans(nodes: int, count: int, rng: Random) -> list[Pair]:
    """The first and last node of each system."""
    ends = (rng.sample(range(nodes), 2) for _ in range(count))
    return [(min(pair), max(pair)) for pair in ends]


def nested_spans(nodes: int, count: int, rng: Random) -> list[Pair]:
    """The chain, its two parts, their parts and so on. Once all are single links, spans repeat."""
    spans = [(0, nodes - 1)]
    for first, last in spans:
        if len(spans) < count and last - first > 1:
            cut = rng.randrange(first + 1, last)
            spans.extend([(first, cut), (cut, last)])
    return spans[:count] + rng.choices(spans, k=max(0, count - len(spans)))


def pairs_inside(spans: list[Pair], count: int, rng: Random) -> list[Pair]:
    """Each is two nodes of one span, which is drawn in proportion to its length."""
    homes = rng.choices(spans, [last - first for first, last in spans], k=count)
    ends = (rng.sample(range(first, last + 1), 2) for first, last in homes)
    return [(source, target) for source, target in ends]
