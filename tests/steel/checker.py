from ckp.check.slitting import slitting_faults


def check(plan, *inputs, **rules):
    faults = slitting_faults(plan, *inputs, **rules)
    assert not faults, faults
