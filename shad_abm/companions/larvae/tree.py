"""Regression trees: which of place, temperature and flow explains a km's annual potential."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from shad_abm.common.extras import optional
from shad_abm.environment.gauges.years import days_in_words
from shad_abm.environment.temperature import DAYS

LEAST_YEARS = 5
CONSISTENT_SHARE = 2 / 3
MOST_LEAVES = 8
_FOLDS = 10
_SMALLEST_LEAF = 7  # as in rpart, which the paper used
_PAPER_PERIODS = ((121, 151), (152, 181), (182, 243))
_SHORTEST_PERIOD_DAYS = 14
_PERIODS = ("early", "middle", "late")
_LEVELS = ("low", "neither", "high")
_ROUNDING = 1e-9


class Variables(NamedTuple):
    """A row for each year and km. The first column is km; the others are -1, 0 or 1."""

    ids: list[str]
    labels: list[str]
    values: np.ndarray


class Leaf(NamedTuple):
    conditions: str
    km_years: int
    potential: float


def variables_of(
    km: np.ndarray, days: np.ndarray, temperature_c: np.ndarray, discharge_m3_s: np.ndarray
) -> Variables:
    """Temperature and discharge are by year and day."""
    periods = [np.flatnonzero((days >= a) & (days <= b)) for a, b in _PAPER_PERIODS]
    if min(map(len, periods)) < _SHORTEST_PERIOD_DAYS:
        periods = np.array_split(np.arange(days.size), len(_PERIODS))
    ids, labels, columns = ["km"], ["Location (km)"], [np.tile(km, len(temperature_c))]
    for kind, daily in (("temperature", temperature_c), ("flow", discharge_m3_s)):
        anomaly = daily - daily.mean(axis=0)
        for name, period in zip(_PERIODS, periods, strict=True):
            high, low = (
                (sign * anomaly[:, period] > _ROUNDING).mean(axis=1) >= CONSISTENT_SHARE
                for sign in (1, -1)
            )
            first, last = ((days[period[[0, -1]]] - 1) % DAYS + 1).tolist()
            ids.append(f"{kind}_{name}")
            labels.append(f"{kind.capitalize()}, {days_in_words(first, last)}")
            columns.append(np.repeat(high.astype(int) - low, km.size))
    return Variables(ids, labels, np.column_stack(columns).astype(float))


def _grown(values: np.ndarray, potential: np.ndarray, leaves: int | None = None) -> Any:
    tree = optional("sklearn.tree", "analysis").DecisionTreeRegressor(
        max_leaf_nodes=leaves, min_samples_leaf=_SMALLEST_LEAF, random_state=0
    )
    return tree.fit(values, potential)


def _scaled(potential: np.ndarray) -> np.ndarray:
    # scikit-learn takes a node with a very small variance for a pure one.
    return potential.ravel() / (potential.max() or 1.0)


def importance(variables: Variables, potential: np.ndarray) -> np.ndarray | None:
    """Each variable's share of what a full tree explains; None if it explains nothing."""
    shares = _grown(variables.values, _scaled(potential)).feature_importances_
    return shares if shares.any() and np.ptp(_scaled(potential)) > _ROUNDING else None


def pruned_tree(variables: Variables, potential: np.ndarray) -> list[Leaf]:
    """Add splits while each lowers the cross-validated error by more than both standard errors."""
    values, scaled = variables.values, _scaled(potential)
    fold = np.random.default_rng(0).permutation(scaled.size) % _FOLDS

    def error_range(leaves: int) -> tuple[float, float]:
        misses = np.empty(scaled.size)
        for held in (fold == each for each in np.unique(fold)):
            guess = scaled[~held].mean()
            if leaves > 1:
                guess = _grown(values[~held], scaled[~held], leaves).predict(values[held])
            misses[held] = (scaled[held] - guess) ** 2
        error = misses.std() / np.sqrt(misses.size)
        return misses.mean() - error, misses.mean() + error

    leaves, (low, _) = 1, error_range(1)
    while leaves < MOST_LEAVES and (larger := error_range(leaves + 1))[1] < low - _ROUNDING:
        leaves, low = leaves + 1, larger[0]
    if leaves == 1:
        return [Leaf("All years and places", scaled.size, float(potential.mean()))]
    tree = _grown(values, scaled, leaves)
    leaf_of = tree.apply(values)
    return [
        Leaf(
            "; ".join(_condition(variables, column, *ends) for column, ends in box.items()),
            int((leaf_of == node).sum()),
            float(potential.ravel()[leaf_of == node].mean()),
        )
        for node, box in _leaves(tree.tree_, 0, {})
    ]


_Box = dict[int, tuple[float, float]]  # by column: above the first, and at most the second


def _leaves(tree: Any, node: int, box: _Box) -> Iterator[tuple[int, _Box]]:
    if tree.children_left[node] < 0:
        yield node, box
        return
    column, cut = int(tree.feature[node]), float(tree.threshold[node])
    low, high = box.get(column, (-np.inf, np.inf))
    yield from _leaves(tree, tree.children_left[node], box | {column: (low, cut)})
    yield from _leaves(tree, tree.children_right[node], box | {column: (cut, high)})


def _condition(variables: Variables, column: int, low: float, high: float) -> str:
    held = np.unique(variables.values[:, column]).astype(int)
    held = held[(held > low) & (held <= high)]
    if column == 0:
        return f"km {held[0]} to {held[-1] + 1}"
    words = {(-1, 0): "not high", (0, 1): "not low", (0,): "neither high nor low"}
    kind, _, dates = variables.labels[column].partition(", ")
    return f"{kind.lower()} {words.get(tuple(held), _LEVELS[held[0] + 1])} from {dates}"
