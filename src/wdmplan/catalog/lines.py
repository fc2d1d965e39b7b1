"""Line systems to build."""

from wdmplan.catalog.row import Algorithm

ROWS: tuple[Algorithm, ...] = ()
