from ckp.kernels.pattern_reduction.pool import PatternPool

class PlanCounter:
    def __init__(self, pool: PatternPool, rarity: float, scale: float) -> None: ...
