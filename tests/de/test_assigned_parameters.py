"""A parameter that a subclass assigns during a run is used, or is refused."""

import numpy as np
import pytest
from searches import search_on, uniform_points

from ibeta_bench.de import EDEV, JADE, EDEVTextbook, Rand1Bin
from ibeta_bench.errors import PluginMisuse


def members_after(de, generations, **assigned_after_start):
    search = search_on(uniform_points(100, 5), low=-1, high=1)
    de.start(search)
    vars(de).update(assigned_after_start)
    for _ in range(generations):
        de.generation(search)
    return search.population.x.tolist()


@pytest.mark.parametrize(
    ("variant", "parameter"),
    [
        (Rand1Bin, {"f": 1}),
        (Rand1Bin, {"cr": np.float32(0.25)}),
        (Rand1Bin, {"repair": "clip"}),
        (JADE, {"p": 0.4}),
        (JADE, {"c": 0.9}),
    ],
)
def test_an_assigned_parameter_acts_as_a_given_one(variant, parameter):
    assigned = members_after(variant(), 5, **parameter)
    assert assigned == members_after(variant(**parameter), 5)
    assert assigned != members_after(variant(), 5)


@pytest.mark.parametrize(
    ("variant", "name", "value"),
    [
        (Rand1Bin, "f", np.nan),
        (Rand1Bin, "f", np.full(100, 0.5)),
        (Rand1Bin, "cr", 1.5),
        (Rand1Bin, "cr", "0.5"),
        (Rand1Bin, "repair", "wrap"),
        (Rand1Bin, "repair", np.zeros(3)),
        (JADE, "p", 2),
        (JADE, "c", None),
        (EDEV, "indicator_share", 0.01),
        (EDEV, "indicator_share", 0.5),
        (EDEV, "indicator_share", None),
    ],
)
def test_an_unfit_value_is_refused_by_name(variant, name, value):
    with pytest.raises(PluginMisuse, match=f"^(set|made) {name} "):
        members_after(variant(), 20, **{name: value})


@pytest.mark.parametrize("variant", [EDEV, EDEVTextbook])
def test_edev_reads_its_indicator_share_at_the_start(variant):
    de = variant()
    de.indicator_share = 0.2
    assert members_after(de, 25) == members_after(variant(indicator_share=0.2), 25)


@pytest.mark.parametrize("variant", [EDEV, EDEVTextbook])
@pytest.mark.parametrize(("share", "sizes"), [(0.06, [6, 6, 88]), (0.3, [30, 30, 40])])
def test_edev_reads_its_indicator_share_when_it_chooses_a_winner(variant, share, sizes):
    de = variant()
    members_after(de, 19, indicator_share=share)
    assert de.costs == [80, 30, 10]

    de = variant()
    members_after(de, 45, indicator_share=share)
    assert sorted(cost // part.cost for cost, part in zip(de.costs, de.parts, strict=True)) == sizes
    assert de.parts[0].capacity == 80
