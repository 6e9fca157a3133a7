import ckp
from ckp.base.answer import Piece
from ckp.widths.arrangement import least_padded, merged


def test_compartments_are_merged_until_no_two_fit_in_one():
    group = ckp.Group("g", max_width=31, loss=1, max_items=4)
    items = [ckp.Item("a", 10, 0, None, "g"), ckp.Item("b", 1, 0, None, "g")]
    grid = ckp.Instance(1000, [group], items)._grid
    pieces = merged(grid, [Piece(0, 5, ((0, 1),)), Piece(0, 1, ((1, 4),))])
    held = sorted(piece.contents for piece in pieces for _ in range(piece.repeat))
    assert held == [((0, 2),), ((0, 3),), ((1, 4),)]


def test_items_move_to_a_padded_compartment_or_the_attempt_is_given_up():
    group = ckp.Group("g", min_width=20, max_width=32, pad=True)
    items = [ckp.Item("a", 10, 0, None, "g"), ckp.Item("b", 7, 0, None, "g")]
    grid = ckp.Instance(10_000, [group], items)._grid
    evened = least_padded(grid, [Piece(0, 1, ((0, 3),)), Piece(0, 1, ((0, 1),))])
    assert evened == [Piece(0, 1, ((0, 2),))] * 2
    assert least_padded(grid, [Piece(0, 50, ((0, 3),)), Piece(0, 50, ((1, 1),))]) is None
