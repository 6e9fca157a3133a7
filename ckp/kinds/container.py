"""One container of boxes."""

from ckp.boxes import Instance
from ckp.kinds.placed import PlacedKind

KIND = PlacedKind("container", Instance, "Load")
