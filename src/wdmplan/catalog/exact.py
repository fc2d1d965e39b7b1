"""The integer models."""

from wdmplan.catalog.row import Algorithm

ROWS = tuple(
    Algorithm(
        name="exact",
        objectives=objectives,
        applies="any network, up to 3 million variables",
        guarantee="optimal if it finishes, else its best plan and bound",
        source="a flow model per wavelength, on HiGHS",
        function=f"wdmplan.exact.cells:{function}",
        obstacle="wdmplan.exact.size:obstacle",
        seconds="wdmplan.exact.size:seconds",
    )
    for objectives, function in [
        (("fiber-cost", "max-fibers", "fiber-ratio"), "solve_fibers"),
        (("wavelengths",), "solve_wavelengths"),
    ]
)
