"""Where two sets of results differ."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sbdo_cli.campaign.store import digests
from sbdo_cli.campaign.store.results import Results
from sbdo_cli.campaign.store.rows import Labeller

_EXAMPLES = 20


class Differences(NamedTuple):
    counts: pd.DataFrame
    examples: pd.DataFrame
    identical: bool


def differences(a: Results, b: Results) -> Differences:
    """Rows are matched by run and budget, and compared bit for bit."""
    whole = [digests.stored_bits(each) for each in (a, b)]
    _, *runs = np.intersect1d(a.plan.ids, b.plan.ids, return_indices=True)
    budgets, *columns = np.intersect1d(a.plan.budgets, b.plan.budgets, return_indices=True)
    left, right = (
        {name: values[np.ix_(own_runs, own_columns)] for name, values in table.items()}
        for table, own_runs, own_columns in zip(whole, runs, columns, strict=True)
    )
    shared = (left["status"] != digests.ABSENT) & (right["status"] != digests.ABSENT)
    unequal = {name: shared & (left[name] != right[name]) for name in left}
    any_unequal = np.logical_or.reduce(list(unequal.values()))
    alone = [int((table["status"] != digests.ABSENT).sum() - shared.sum()) for table in whole]
    counts = {"identical": shared.sum() - any_unequal.sum(), "different": any_unequal.sum()}
    counts |= {"only in A": alone[0], "only in B": alone[1]}
    counts |= {f"different in {name}": where.sum() for name, where in unequal.items() if where.any()}
    examples = []
    for run, budget in np.argwhere(any_unequal)[:_EXAMPLES]:
        name = next(name for name, where in unequal.items() if where[run, budget])
        values = [
            None if name in ("status", "x_best") else repr(float(side[name][run, budget].view(float)))
            for side in (left, right)
        ]
        examples.append((a, runs[0][run], budgets[budget], name, *values))
    for label, own, table, own_runs, own_columns in zip("AB", (a, b), whole, runs, columns, strict=True):
        unmatched = table["status"] != digests.ABSENT
        unmatched[np.ix_(own_runs, own_columns)] &= ~shared
        places = np.argwhere(unmatched)[:_EXAMPLES]
        examples += [
            (own, run, own.plan.budgets[budget], f"only in {label}", None, None) for run, budget in places
        ]
    labellers = {id(each): Labeller(each.plan) for each in (a, b)}
    rows = [
        labellers[id(own)].columns(np.array([run])).to_pylist()[0]
        | dict(zip(["budget", "differs", "A", "B"], rest, strict=True))
        for own, run, *rest in examples
    ]
    frame = pd.DataFrame({"rows": list(counts), "count": [int(count) for count in counts.values()]})
    return Differences(frame, pd.DataFrame(rows, dtype=object), not examples)
