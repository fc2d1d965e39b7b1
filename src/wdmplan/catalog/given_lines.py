"""Line systems that are given."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
