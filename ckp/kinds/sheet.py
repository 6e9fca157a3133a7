"""One sheet of rectangles."""

from ckp.kinds.placed import PlacedKind
from ckp.rectangles import Instance

KIND = PlacedKind("sheet", Instance, "Cutting pattern")
