import math
import random

from optimizer.pareto.dominance import crowding_distances, fronts, survivors
from tests.shops import front_of


def test_sorting_matches_peeling_by_the_definition():
    rng = random.Random(0)
    for _ in range(50):
        left = {(rng.randint(0, 9), rng.randint(0, 9)) for _ in range(40)}
        points = list(left)
        for front in fronts(points):
            assert [points[index] for index in front] == front_of(left)
            left -= {points[index] for index in front}
        assert not left


def test_a_flat_objective_adds_no_crowding_distance():
    assert crowding_distances([(0, 1), (1, 1), (4, 1)]) == [math.inf, 1, math.inf]


def test_the_most_crowded_point_goes_first():
    assert sorted(survivors([(0, 0), (1, 0.1), (2, 0.2), (10, 1), (11, 0)], 3)) == [0, 2, 3]
