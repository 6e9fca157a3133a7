# The annealer's constants. bench/test_slit.py measures a change to them. Its temperatures and
# weights come from ckp.steel.local_search.schedule.


cdef enum:
    # The counted steps of a move, a new run and a lot, fitted to their times.
    WORK_OF_A_MOVE = 38
    WORK_OF_A_RUN = 600
    WORK_OF_A_LOT = 2
    # Penalty weights are updated once in this many moves for each order and each run.
    MOVES_BETWEEN_WEIGHINGS = 20
    # These keep a move's time the same on any size of plant: the short orders that fill a run, the
    # kinds to look through for one in stock, and a run's lots for one of the same kind.
    ORDERS_TRIED = 32
    COILS_SEARCHED = 24
    LOTS_SEARCHED = 16
    # The first plan takes the best of so many coils for each run, each found within so many kinds.
    COILS_COMPARED = 8
    COILS_AT_A_GLANCE = 64
    # A pattern with too much trim is filled up in so many steps, and mended in so many tries.
    FILLING_STEPS = 6
    MENDING_TRIES = 12
    # A strip set holds its counts as shorts, and no coil has room for more strips than this.
    MOST_STRIPS = 10_000

# Each value is C text, and needs its decimal point.
cdef extern from *:
    # Beyond this a fault outweighs all else anyway, and its weight would take long to sink again.
    const double HEAVIEST_WEIGHT "10000.0"
    # Breaks ties between plans of one cost in favour of fewer set-ups. In kg.
    const double TIE "0.00001"
    # Lets coils that cost nothing be compared by their weight.
    const double LEAST_COST "0.00001"
    # The penalty for each lot under partial runs, in temperatures. It keeps lots from fragmenting.
    const double LOT_WEIGHT "2.5"
    # A coil whose finished coils cannot have their weights is as bad as so many mm too much trim.
    const double UNSUITED_MM "60.0"
    # A kg that a set-up lacks of its least run is as bad as so many kg too much trim.
    const double SHORT_RUN "0.1"
