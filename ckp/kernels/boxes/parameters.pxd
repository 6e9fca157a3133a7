# The constants of the search for a load. They steer its speed, and no proof depends on them.

cdef enum:
    # A block holds at most so many kinds of box.
    MOST_KINDS = 8
    # The pairs that are tried for each block that may be made.
    PAIRS_A_BLOCK = 1000
    # The classes of size along a side, by which the blocks that may fit a space are looked up.
    SIZE_CLASSES = 128
    # The cells along a side, in the table of the lengths that rows of boxes can fill.
    MOST_CELLS = 2048
    # The words in all the sets of blocks that do without one kind.
    MOST_WORDS = 1 << 20
    # The neighbours that count on each side of a space, and the floors that one top may add.
    MOST_FACES = 32
    MOST_FLOORS = 16
    # The pieces that one block may cut from spaces, on each of its sides.
    MOST_PIECES = 256
    SPACES_A_BLOCK = 16

cdef extern from *:
    # A block's score is its guide, divided by its count of boxes to this power.
    const double COUNT_POWER "0.2"
    # A gap of up to this share of a block's side counts as contact.
    const double NEAR "0.04"
    # Where boxes need support, a space's height counts so many times in its distance.
    const double HEIGHT_WEIGHT "3.0"
