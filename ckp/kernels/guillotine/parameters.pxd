# The constants of the search on a sheet. They steer its speed, and no proof depends on them.
# Each double is C text, and needs its decimal point.

cdef enum:
    # The cells along a side: at first, if there are no groups, and at the least and the most.
    FIRST_CELLS = 200
    FEWEST_CELLS = 24
    MOST_CELLS = 4096
    # So many sizes of cell are tried, each on so many items.
    CELL_TRIALS = 12
    CELL_SAMPLE = 32
    # Tables that only guide have so many of any number of stages, or one fewer at first.
    GUIDING_STAGES = 4
    QUICK_ROUNDS = 3
    # The cuts of the bundle method, and the moves of their weights for one trial.
    MOST_CUTS = 24
    MOST_MOVES = 30
    # A search takes the best of the items: so many, and one more for each unit of its width.
    FEWEST_ITEMS = 300
    # The descent's levels: at first, at the least and at the most. And its width, and its states.
    FIRST_LEVELS = 16
    FEWEST_LEVELS = 8
    MOST_LEVELS = 200
    LEAST_WIDTH = 2
    MOST_STATES = 200_000
    # A block has at most two copies of an item, and its share of so many more for its region.
    BLOCK_COPIES = 200
    # All the copies of an item are tried as a compartment of up to so many columns.
    PANEL_SHAPES = 8
    # The cells in all the descent's tables. Beyond it, their rows keep only every so many.
    MOST_ESTIMATES = 1 << 23
    # The builds that the first pass keeps in a layer.
    FIRST_BUILDS = 100

cdef extern from *:
    # The steps that the first round gives each search, and their growth from round to round.
    const double FIRST_ALLOWANCE "6e4"
    const double ROUND_GROWTH "2.0"
    # The multipliers' share of that. The descent's falls in each round in which it finds nothing.
    const double MULTIPLIER_SHARE "0.7"
    const double DESCENT_FALL "0.6"
    const double LEAST_DESCENT_SHARE "0.15"
    # With any number of stages, builds prove little on so many items, or after a round of so many
    # steps. The descent then keeps its share, and in the first case takes this one of theirs.
    const double MANY_ITEMS "40.0"
    const double LONG_ROUND "6e7"
    const double CEDED_SHARE "0.7"
    # A round can pay for so many tables: before they get finer, if the multipliers are settled
    # or are not, and before builds are searched.
    const double TABLES_IF_SETTLED "2.0"
    const double TABLES_IF_UNSETTLED "10.0"
    const double TABLES_FOR_BUILDS "5.0"
    # The first step of a multiplier, as a share of its item's value, for each copy over the limit.
    const double FIRST_REACH "0.02"
    # The multipliers are settled once a step promises less than this share of the gap.
    const double SETTLED "0.002"
    # The weight of the multipliers that a partial solution has collected, while it is small.
    const double EARLY_WEIGHT "0.1"
    # The descent's levels for each item of the best solution.
    const double LEVELS_AN_ITEM "1.4"
    # It trusts its estimates less by the gap, within these.
    const double LEAST_DISCOUNT "0.002"
    const double MOST_DISCOUNT "0.05"
    # A move pays this share of the sheet's estimate, which keeps small items for the end.
    const double MOVE_TOLL "3e-4"
    # After a descent, an item's urgency is multiplied by the first. It gains the second share of
    # its multiplier if it was not used at all, and noise of the third share of its value.
    const double URGENCY_DECAY "0.8"
    const double URGENCY_GAIN "0.2"
    const double URGENCY_NOISE "0.02"
    # The descent's width is this power of the states that its work pays for. The rest is repeats.
    const double WIDTH_POWER "0.55"

# Ruin and recreate.
cdef enum:
    # The steps of work for a step of the search, a changed sheet, each of its parts, and a slot.
    STEP_STEPS = 40
    BIN_STEPS = 9
    PART_STEPS = 3
    SLOT_STEPS = 1
    # A step takes out from 2 to about so many items. A sheet is the emptiest of up to so many.
    MOST_RUINED = 13
    MOST_TOURNAMENT = 6
    # The weights fade once in so many steps.
    FADING_STEPS = 100

cdef extern from *:
    # The chance that the next part is taken from another sheet, and that a better slot is missed.
    const double NEXT_SHEET "0.3"
    const double BLINKING "0.06"
    # In weights of a mean item: the heat, the weight of a free sheet for each item that would fill
    # it, and what the free areas may be hoped to make up for.
    const double HEAT "0.015"
    const double SCORE_WEIGHT "0.04"
    const double OUT_MARGIN "0.25"
    # An item that is out gains this share of its area in a step. That gain then fades by a share.
    const double OUT_WEIGHT "0.0006"
    const double FADING "0.01"
    # In cuts: the dearest sheet, and a spare rectangle as large. One half as large is a quarter.
    const double COST_IN_CUTS "1e4"
    const double GATHERING "60.0"
