"""The fluents that can be named in a table's rows."""

from collections.abc import Mapping
from itertools import islice, product

import numpy as np

from oaru_cli.core.numbers import Fluent
from oaru_cli.data.relation import Floats
from oaru_cli.data.table import Table

_MOST_FOR_A_FUNCTION = 60


def fluents_among(table: Table, roles: Mapping[str, int], most: int) -> dict[Fluent, Floats]:
    """Those that have a value in most rows, with their values. Those of the earlier terms go first."""
    corpus, order = table.corpus, {term: number for number, term in enumerate(roles)}
    found = []
    for name in corpus.quantities:
        options = [[term for term in roles if roles[term] & role] for role in corpus.roles[name]]
        distinct = (terms for terms in product(*options) if len(set(terms)) == len(terms))
        found += [(name, *terms) for terms in islice(distinct, _MOST_FOR_A_FUNCTION)]
    fluents: dict[Fluent, Floats] = {}
    seen = set()
    for term in sorted(found, key=lambda term: max(map(order.__getitem__, term[1:]), default=0)):
        values = table.values(Fluent(term))
        if 2 * np.isnan(values).sum() < len(values) and (term[0], values.tobytes()) not in seen:
            seen.add((term[0], values.tobytes()))
            fluents[Fluent(term)] = values
            if len(fluents) == most:
                break
    corpus.budget.spend(15 * len(found), 20 * len(found) * len(table))
    return fluents
