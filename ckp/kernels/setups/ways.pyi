from ckp.kernels.setups.pool import PatternPool

class WayCounter:
    def __init__(self, pool: PatternPool, rarity: float, scale: float) -> None: ...
