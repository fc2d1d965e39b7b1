"""Plan WDM optical networks: routes, wavelengths and fibers, with a proven gap."""

from wdmplan.api import solve
from wdmplan.formats import read, write
from wdmplan.model import (
    Demand,
    InputError,
    LineSystem,
    Link,
    Node,
    Plan,
    Problem,
    VerificationError,
    WdmplanError,
)
from wdmplan.verifier import verify

__all__ = [
    "Demand",
    "InputError",
    "LineSystem",
    "Link",
    "Node",
    "Plan",
    "Problem",
    "VerificationError",
    "WdmplanError",
    "read",
    "solve",
    "verify",
    "write",
]
