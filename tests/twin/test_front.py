from twin.plans.front import nearest_to_ideal, spread


def test_the_knee_is_recommended():
    assert nearest_to_ideal([(0, 0.5), (10, 0.9), (100, 1.0)]) == 1


def test_a_tie_goes_to_the_cheaper_and_one_point_is_enough():
    assert nearest_to_ideal([(0, 0.5), (100, 1.0)]) == 0
    assert nearest_to_ideal([(7, 1.0)]) == 0


def test_thinning_keeps_the_ends_and_the_recommended_plan():
    assert spread([(n, n / 100) for n in range(101)], most=4, keep=[20]) == [0, 20, 60, 100]
