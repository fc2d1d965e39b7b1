"""The integer models."""

from wdmplan.catalog.row import Algorithm

_GUARANTEE = "optimal if it finishes, else its best plan and bound"

_CELLS = tuple(
    Algorithm(
        name="exact",
        objectives=objectives,
        applies="any network, up to 3 million variables; with reach or protection, few routes",
        guarantee=_GUARANTEE,
        source="flows or listed routes per wavelength, on HiGHS",
        function=f"wdmplan.exact.cells:{function}",
        obstacle="wdmplan.exact.size:obstacle",
        seconds="wdmplan.exact.size:seconds",
        constrained=True,
    )
    for objectives, function in [
        (("fiber-cost", "total-cost"), "solve_cost"),
        (("max-fibers", "fiber-ratio"), "solve_levels"),
        (("wavelengths",), "solve_wavelengths"),
    ]
)

_GROUPS = Algorithm(
    name="exact",
    objectives=("line-cost", "regenerators"),
    applies="any network, up to 400 lightpaths",
    guarantee=_GUARANTEE,
    source="an assignment of lightpaths to groups, on HiGHS",
    function="wdmplan.exact.groups:solve_groups",
    obstacle="wdmplan.exact.size:group_obstacle",
    seconds="wdmplan.exact.size:group_seconds",
)

ROWS = (*_CELLS, _GROUPS)
