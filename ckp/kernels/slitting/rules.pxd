# What the slitter and the mill allow in one pattern, as in ckp.steel.rules.cuts.CutRules. The moves
# ask these functions, and restate no rule. Strips are rolled if they have passes.

from ckp.kernels.support.numbers cimport i64


cdef struct CutRules:
    i64 narrowest, widest, loss     # of an intermediate coil
    i64 max_strips, max_pieces
    i64 kerf                        # all widths and rooms include one


cdef inline i64 piece_width(const CutRules* rules, i64 content, int passes) noexcept nogil:
    """Return the width that strips take in the first cut."""
    return max(content + rules.loss, rules.narrowest) if passes else content


cdef inline bint is_valid_intermediate(const CutRules* rules, i64 width, i64 strips) noexcept nogil:
    return width <= rules.widest and strips <= rules.max_strips


cdef inline bint can_give(const CutRules* rules, i64 room, i64 width, int passes) noexcept nogil:
    """Return whether one strip of this width can be cut from a coil with this room."""
    cdef i64 taken = piece_width(rules, width, passes)
    return taken <= room and (not passes or is_valid_intermediate(rules, taken, 1))


cdef inline i64 strips_that_fit(
    const CutRules* rules, i64 content, i64 strips, i64 width, i64 count, i64 room
) noexcept nogil:
    """Return how many of `count` more strips fit an intermediate coil at most `room` wide."""
    if room < rules.narrowest:
        return 0
    room = min(room, rules.widest) - rules.loss - content
    if room < width:
        return 0
    return min(count if count * width <= room else room // width, rules.max_strips - strips)


cdef inline i64 pieces_left(const CutRules* rules, i64 pieces) noexcept nogil:
    return rules.max_pieces - pieces
