"""Orders of one rule that make the same errors, shown as one row."""

from collections import defaultdict
from collections.abc import Hashable

from fusion.evaluation import Evaluation, System, errors_key
from fusion.tables.table import Table


def with_orders_merged(table: Table, evaluation: Evaluation) -> Table:
    """A table of errors, with one row for the systems that differ only in capture order.

    Parameters
    ----------
    table
        One of the evaluation's tables, with a row for each system. It must not hold times.
    evaluation
        The systems that it names.

    Returns
    -------
    Table

    Examples
    --------
    >>> import fusion
    >>> scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    >>> result = fusion.evaluate(scores, rules=["or"], resamples=0)
    >>> with_orders_merged(result.table("systems"), result).shown["System"].tolist()
    ['fingerprint OR ecg_svm (either order)']
    """
    groups: dict[Hashable, list[System]] = defaultdict(list)
    for system in evaluation.systems:
        groups[errors_key(system.rule)].append(system)
    titles = {group[0].label: _title(group) for group in groups.values()}
    rows = (
        [first._replace(text=titles[first.value]), *rest]
        for first, *rest in table.rows
        if first.value in titles
    )
    return Table(rows, caption=table.caption)


def _title(group: list[System]) -> str:
    first = group[0]
    if len({system.rule.name for system in group}) > 1:
        return ", or ".join(system.title for system in group)
    orders = "either order" if len(first.rule.matchers) == 2 else "any order"
    return f"{first.title} ({orders})" if len(group) > 1 else first.title
