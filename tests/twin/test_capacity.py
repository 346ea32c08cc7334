"""What `check` says of a shop before it is planned."""

import pytest

import mouldtwin
from mouldtwin import Plan, Shop
from tests.shops import WORKED_HALL, WORKED_SHOP, one_press, random_hall, random_plan, random_shop
from tests.twin.test_tables import folder
from twin.plans.due_date_rule import due_date_plan
from twin.plant.capacity import Capacity
from twin.plant.hall import Hall


def capacity_of(shop):
    return Capacity(Hall(mouldtwin.check(shop)))


def test_loads_of_the_worked_examples():
    assert capacity_of(WORKED_SHOP).stages()["press"] == (75 + 30 + 15, 230)
    assert capacity_of(WORKED_HALL).stages()["pack"] == (30, 130 - 10)


@pytest.mark.parametrize("days", [7, 7000])
def test_weekly_downtime_is_taken_off_however_far_the_due_date(days):
    downtime = [{"of": "press", "days": "sun", "from": "00:00", "to": "24:00"}]
    shop = one_press(order={"due": 24 * days}, time_unit="h", calendar={"start": "2027-03-01"}, downtime=downtime)
    assert capacity_of(shop).stages()["press"].time == pytest.approx(24 * days * 6 / 7)


def test_check_says_what_to_expect_of_a_line(run):
    text = run("check", folder(machines="name\npress\nidle", moulds="name,limit,age\nspare,10,9")).out
    for words in ("overloaded", "A: due 90 min, done 600 min at best", "spare: age 9 of 10", "machines: idle"):
        assert words in text


def test_check_says_what_to_expect_of_a_hall(run):
    shop = folder(
        machines="name,stage,limit,age\nP1,S,100,95\nP2,S",
        stages="name,setters\nS,1",
        moulds="name,limit,fits,mounting\ndie,999,P2,4",
        steps="product,machine,unit_time,setup,mould\ncap,S,1,6,die\nlid,S,1,5",
        orders="name,product,quantity,due\nA,cap,60,100\nB,cap,60,100\nC,lid,15,100",
        downtime="of,start,end\nP2,0,20\nsetters,50,100",
    )
    text = " ".join(run("check", shop).out.split())
    for words in (
        "S 150 min 180 min 83%",
        "S: 1 setter 15 min 50 min 30%",
        "P2: 130 min of work, and 80 min available",
        "die: 120 min of work, and 100 min until",
        "die: only P2",
        "P1: age 95 of 100",
    ):
        assert words in text


def alone(shop, **changes):
    shop = shop.to_dict()
    pins = [pin for pin in shop["pins"] if pin["order"] == "O0"]
    return Shop(**{**shop, "orders": [{**shop["orders"][0], "due": -1}], "pins": pins, **changes})


def test_on_a_line_the_earliest_end_of_equal_sublots_is_that_of_the_order_replayed_alone():
    for seed in range(60):
        order = random_shop(seed).to_dict()["orders"][0]
        shop = alone(
            random_shop(seed), changeovers=[], orders=[{**order, "due": -1, "quantity": 3 * order["lot_size"]}]
        )
        replayed = mouldtwin.validate(shop, Plan(sequence=["O0"] * 3))
        assert capacity_of(shop).hopeless_orders() == pytest.approx(replayed.completion)


def test_no_plan_ends_an_order_before_its_earliest_end():
    for seed in range(150):
        whole = random_hall(seed).to_dict()
        whole = Shop(**{**whole, "orders": [{**order, "due": -1} for order in whole["orders"]]})
        for hall in map(Hall, (whole, alone(whole))):
            bounds = Capacity(hall).hopeless_orders()
            for plan in [due_date_plan(hall), *(random_plan(hall, each, holds=False) for each in range(3))]:
                ends = mouldtwin.validate(hall.shop, plan).completion
                assert all(ends[name] >= bound - 1e-6 for name, bound in bounds.items()), seed
