from ckp.kernels.boxes.blocks import Blocks
from ckp.kernels.support.clock import Clock

class Catalogue:
    def __init__(self, blocks: Blocks, step: float, clock: Clock) -> None: ...
    @property
    def blocks(self) -> Blocks: ...
