"""One part of a plant, and its plans, as the arrays that the searches work on."""

from ckp.steel.part.plant_part import PlantPart

__all__ = ["PlantPart"]
