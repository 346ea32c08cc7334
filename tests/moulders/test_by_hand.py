"""Each key on a case that is worked by hand. A press makes a shot a minute."""

import csv
from pathlib import Path

import openpyxl
import pytest

import mouldtwin
from mouldtwin import InputError, InputWarning, Plan, Shop

pytestmark = pytest.mark.filterwarnings("ignore::mouldtwin.InputWarning")
QUICK = {"generations": 2, "workers": 1}
WEEK = {"start": "2026-10-12T06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00", "name": "early"}]}
MOULD = {"name": "T", "limit": 20_000, "age_in": "shots"}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def step(product, **keys):
    return {"product": product, "machine": "P1", "mould": "T", "cycle_time": 60} | keys


def orders(*rows):
    return [dict(zip(("name", "product", "quantity", "due"), row, strict=True)) for row in rows]


def shop(steps, *rows, **keys):
    return Shop(**{"machines": [{"name": "P1"}], "moulds": [MOULD], "steps": steps, "orders": orders(*rows)} | keys)


def solved(made):
    return mouldtwin.validate(made, mouldtwin.solve(made, **QUICK), plan="cheapest")


def work(verdict, kind="run"):
    return [(each.start, each.end) for each in sorted(verdict.activities, key=lambda a: a.start) if each.kind == kind]


def rules(made, plan):
    return [each.rule for each in mouldtwin.validate(made, plan).violations]


def table(*lines, name="table.csv"):
    Path(name).write_text("\n".join(lines) + "\n")
    return name


HANDS = [step("LH", family="F"), step("RH", family="F")]
BOTH = ("L", "LH", 900, 900), ("R", "RH", 900, 900)


def test_scrap_is_supplied_by_the_stage_before():
    steps = [
        step("A", scrap="10%", startup_scrap=7, setup=5),
        {"product": "A", "machine": "pack", "unit_time": 1, "scrap": 0.2},
    ]
    verdict = solved(shop(steps, ("O", "A", 72, 0), machines=[{"name": "P1"}, {"name": "pack"}]))
    assert work(verdict) == [(5, 5 + 107), (112, 112 + 90)]
    assert [(each.age, each.scrap) for each in verdict.activities if each.kind == "run"] == [(107, 17), (None, 18)]


def test_a_family_makes_both_hands_in_the_same_shots():
    made = shop(HANDS, *BOTH)
    verdict = solved(made)
    assert (work(verdict), verdict.completion, verdict.activities[0].age) == ([(0, 900)], {"L": 900, "R": 900}, 900)
    mouldtwin.log(made, Plan(sequence=["R"]), out="log.csv")
    with open("log.csv", encoding="utf-8-sig") as file:
        assert [(row["product"], row["quantity"]) for row in csv.DictReader(file)] == [("RH", "900"), ("LH", "900")]
    assert mouldtwin.validate(made, Plan(sequence=["L", "R"])).makespan == 1800
    assert mouldtwin.validate(made, Plan(sequence=["L", "R"], lots=[{"order": "R", "sizes": [0]}])).makespan == 900
    assert rules(made, Plan(sequence=["L"], lots=[{"order": "L", "sizes": [899]}])) == ["missing", "missing"]
    rows = table("order,sublot,machine,start,end", "L,1,P1,0,900", "R,1,P1,0,900")
    assert mouldtwin.validate(made, rows).valid


def test_stock_serves_by_due_date_and_the_rest_comes_after_its_lead_time():
    rows = ("Later", "A", 100, 50), ("First", "A", 60, -5), ("Last", "A", 30, 500)
    verdict = solved(shop([step("A")], *rows, products=[{"name": "A", "stock": 70, "lead_time": 20}]))
    assert (verdict.completion["Later"], verdict.completion["Last"]) == (90 + 20, 120 + 20)
    assert (verdict.penalty, verdict.late_orders) == (60, 1)


def test_a_shop_whose_stock_covers_every_order_has_a_plan_with_no_runs(run):
    mouldtwin.check(shop([step("A")], ("O", "A", 5, 9), products=[{"name": "A", "stock": 5}]), out="shop.toml")
    assert run("solve", "shop.toml", "--out", "out").code == 0
    plans = "shop.toml", "out/plans.json"
    for arguments in (
        ["check", "shop.toml"],
        ["validate", *plans],
        ["whatif", *plans, "--cv", 0.2, "--runs", 3],
        ["log", *plans, "--out", "a.xlsx"],
    ):
        assert run(*arguments).code == 0, arguments


def test_a_minimum_run_leaves_a_surplus_only_where_it_must():
    products = [{"name": "A", "min_run": 500}]
    made = shop([step("A", setup=10)], ("O", "A", 100, 0), products=products)
    assert work(solved(made)) == [(10, 510)] and rules(made, Plan(sequence=["O"])) == ["min_run"]
    assert not rules(made.edited("mounted", machines=[{"name": "P1", "mounted": "A"}]), Plan(sequence=["O"]))
    assert (
        solved(shop([step("A", setup=10)], ("O", "A", 300, 0), ("P", "A", 400, 0), products=products)).makespan == 710
    )


def test_the_mould_that_is_needed_first_gets_the_one_bench():
    moulds = [MOULD | {"name": name, "age": 19_990, "service_base": 180, "service_place": "toolroom"} for name in "TU"]
    steps = [step("A"), step("B", machine="P2", mould="U")]
    keys = {"machines": [{"name": "P1"}, {"name": "P2"}], "moulds": moulds, "benches": 1}
    made = shop(steps, ("Lax", "A", 280, 600), ("Urgent", "B", 280, 460), **keys)
    verdict = solved(made)
    assert (work(verdict, "service"), verdict.completion) == ([(0, 180), (180, 360)], {"Lax": 640, "Urgent": 460})
    rows = [",,,T,service,0,180", ",,,U,service,170,350", "Lax,1,P1,T,run,180,460", "Urgent,1,P2,U,run,350,630"]
    assert rules(made, table("order,sublot,machine,mould,activity,start,end", *rows)) == ["benches"]


def test_an_overhaul_resets_both_counters_and_each_wastes_its_own_life():
    mould = MOULD | {"limit": 100, "age": 50, "overhaul_limit": 1000, "overhaul_age": 960, "overhaul_time": 70}
    made = shop([step("A")], ("O", "A", 50, 0), moulds=[mould])
    verdict = solved(made)
    assert work(verdict, "overhaul") == [(0, 70)]
    assert verdict.utilisation == pytest.approx(0.55 / (0.55 + 0.5 + 0.04))
    (violation,) = mouldtwin.validate(made, Plan(sequence=["O"], start_services=["T"])).violations
    assert (violation.rule, violation.amount) == ("age", 10) and "start overhaul" in violation.message


def test_a_saturday_is_worth_two_days_in_calendar_time():
    def cost(lateness, *shifts):
        calendar = WEEK | {"shifts": [*WEEK["shifts"], *shifts]}
        return solved(
            shop([step("A")], ("O", "A", 2800, "2026-10-16T14:00"), calendar=calendar, lateness=lateness)
        ).penalty

    saturday = {"date": "2026-10-17", "from": "06:00", "to": "14:00"}
    assert [cost("working"), cost("working", saturday)] == [400, 400]
    assert [cost("calendar"), cost("calendar", saturday)] == [64 * 60 + 400, 16 * 60 + 400]


def test_operators_change_the_colour_while_the_setter_is_away():
    keys = {"machines": [{"name": "P1", "mounted": "A"}], "stages": [{"name": "P1", "setters": 1}]}
    keys["downtime"] = [{"of": "setters", "start": 0, "end": 100}, {"of": "T", "start": 25, "end": 30}]
    change = {"machine": "P1", "from": "A", "to": "B", "time": 20, "cost": 7}
    for setter, end in ((False, 35), (True, 130)):
        made = shop([step("A"), step("B")], ("O", "B", 10, 0), changeovers=[change | {"setter": setter}], **keys)
        assert solved(made).penalty == end + 7


@pytest.mark.parametrize(
    ("steps", "keys", "words"),
    [
        ([step("LH", scrap=2)], {}, "share below 1"),
        ([HANDS[0], step("RH", family="F", cycle_time=50)], {}, "50 s here, and 60 s"),
        (HANDS, {"products": [{"name": "LX", "stock": 1}]}, 'no product "LX"'),
        ([step("LH", family="F", mould=None)], {}, "has no mould"),
        ([step("LH")], {"products": [{"name": "LH", "min_run": 10**10}]}, "min_run.*about 500,000 sublots"),
        (HANDS, {"orders": orders(("L", "LH", 10**10, 0))}, "quantity.*about 500,000 sublots"),
        ([step("LH", scrap="4%")], {"products": [{"name": "LH", "stock": "some"}]}, '"some" is not a number'),
    ],
)
def test_a_mistake_is_named_with_its_cure(steps, keys, words):
    with pytest.raises(InputError, match=words):
        shop(steps, BOTH[0], **keys)


def test_a_percentage_counts_in_the_checks_that_follow_another_mistake():
    moulds = [MOULD | {"limit": 100, "service_base": "long"}]
    with pytest.raises(InputError, match=r'(?s)"long" is not a number.*largest lot_size that fits is 75'):
        shop([step("A", scrap="25%")], ("O", "A", 100, 0), moulds=moulds)


def test_tables_need_format_2():
    Path("shop").mkdir()
    table("name", "P1", name="shop/machines.csv")
    table("product,machine,unit_time,Scrap", "A,P1,1,50%", name="shop/steps.csv")
    table("name,product,quantity,due", "O,A,10,0", name="shop/orders.csv")
    table("name,stock", "A,4", name="shop/products.csv")
    with pytest.warns(InputWarning, match="format = 2"):
        assert solved("shop").makespan == 10
    assert mouldtwin.check("shop").steps[0].extra == {"Scrap": "50%"}
    table("key,value", "format,2", name="shop/settings.csv")
    assert solved("shop").makespan == 12
    assert mouldtwin.init("new.xlsx").format == mouldtwin.check("new.xlsx").format == 2


def test_a_familys_counts_are_one_run_day_after_day():
    moulds = [MOULD | {"overhaul_limit": 90_000, "overhaul_age": 50}]
    made = shop(
        HANDS,
        ("L", "LH", 400, 300),
        ("R", "RH", 900, 2000),
        calendar=WEEK,
        moulds=moulds,
        products=[{"name": "RH", "stock": 20}],
    )
    header, monday = (
        "date,shift,machine,order,good,scrap",
        ["2026-10-12,early,P1,L,450,10", "2026-10-12,early,P1,R,400,70"],
    )
    result = mouldtwin.replan(made, table(header, *monday), at="2026-10-13 06:00", out="day", **QUICK)
    assert (result.settled, result.shop.moulds[0].age, result.shop.moulds[0].overhaul_age) == ({"L": 480}, 470, 520)
    assert (result.shop.products[0].stock, result.front.plans[0].makespan) == (420, 480 + 480)
    with pytest.warns(InputWarning, match="no row for LH on P1"):
        result = mouldtwin.replan(
            "day/shop.json", table(header, "2026-10-13,early,P1,R,100,0"), at="2026-10-14 06:00", **QUICK
        )
    assert (result.shop.products[0].stock, result.shop.moulds[0].overhaul_age) == (520, 620)
    recounted = result.shop.edited("the count", products=[{"name": "RH", "stock": 0}])
    assert solved(recounted).makespan == 960 + 900


def test_a_dispatch_list_has_a_line_for_each_hand_and_reads_back():
    made = shop(
        [HANDS[0], step("RH", family="F", scrap=0.1)], ("L", "LH", 400, 900), ("R", "RH", 450, 900), calendar=WEEK
    )
    mouldtwin.log(made, mouldtwin.solve(made, **QUICK), out="floor.xlsx")
    book = openpyxl.load_workbook("floor.xlsx")
    header, *lines = book["P1"].iter_rows()
    at = {cell.value: index for index, cell in enumerate(header)}
    shown = [[line[at[key]].value for key in ("Product", "Pieces", "Shots", "Expected bad")] for line in lines]
    assert shown == [["RH", 450, 500, 50], ["LH", 500, 500, 0]]
    lines[0][at["Good"]].value, lines[1][at["Good"]].value = 180, 200
    book.save("floor.xlsx")
    result = mouldtwin.replan(made, "floor.xlsx", at=200, **QUICK)
    assert (result.shop.moulds[0].age, result.front.plans[0].makespan) == (200, 200 + 300)
    mouldtwin.update("a.plant", shop=made, record="floor.xlsx", as_of="2026-10-12 09:20")
    assert (mouldtwin.status("a.plant").stock, mouldtwin.status("a.plant").moulds["T"].age) == (
        {"LH": 200, "RH": 180},
        200,
    )


def test_a_plant_made_of_an_exported_shop_keeps_both_counters_of_a_mould():
    moulds = [MOULD | {"age": 10, "overhaul_limit": 90_000, "overhaul_age": 5000}]
    made, at = shop([step("A")], ("O", "A", 900, 2000), calendar=WEEK, moulds=moulds), "2026-10-13 06:00"
    rows = table("date,shift,machine,order,good", "2026-10-12,early,P1,O,400")
    mouldtwin.update("a.plant", shop=made, record=rows, as_of=at)
    mouldtwin.update("b.plant", shop=mouldtwin.check("a.plant"), as_of=at)
    (mould,) = mouldtwin.check("b.plant").moulds
    assert (mould.age, mould.overhaul_age) == (410, 5400)


def test_a_plants_stock_follows_its_rows_its_shipments_and_its_counts():
    def update(day, *rows, **files):
        book = {"orders": table("name,product,quantity,due", *rows, name="book.csv"), "gross": True} if rows else {}
        mouldtwin.update("a.plant", as_of=f"2026-{day} 06:00", **book, **files)
        status = mouldtwin.status("a.plant")
        return status.stock["LH"], status.stock["RH"], {name: each.left for name, each in status.orders.items()}

    products = [{"name": "LH", "stock": 100}, {"name": "RH", "lead_time": 480}]
    moulds = [MOULD | {"overhaul_limit": 90_000, "overhaul_age": 50}]
    made = shop(HANDS, *BOTH, calendar=WEEK, products=products, moulds=moulds)
    assert update("10-12", shop=made) == (100, 0, {"L": 800, "R": 900})
    rows = table("date,shift,machine,order,good", "2026-10-12,early,P1,L,450", "2026-10-12,early,P1,R,400")
    assert update("10-13", record=rows) == (550, 0, {"L": 350, "R": 500})
    assert update("10-14", "L,LH,600,2026-10-16", "R,RH,900,2026-10-16") == (250, 400, {"L": 350, "R": 500})
    assert update("10-15", "R,RH,800,2026-10-16", readings=table("of,stock", "LH,30"))[:2] == (30, 300)
    assert update("12-01")[:2] == (30, 300) and mouldtwin.check("a.plant").moulds[0].overhaul_age == 500
    update("12-02", record=table("date,shift,machine,mould,activity", "2026-12-01,early,P1,T,overhaul"))
    assert [(each.age, each.overhaul_age) for each in mouldtwin.check("a.plant").moulds] == [(0, 0)]
    assert sum(each.size or 0 for each in solved("a.plant").activities) == 500


def test_calibrate_finds_the_scrap_and_the_start_up_scrap():
    days = [f"2026-10-{day}" for day in (12, 13, 14, 15, 16, 19, 20, 21, 22, 23, 26, 27)]
    rows = [
        f"{day},early,{'P2' if k // 3 % 2 else 'P1'},O{k // 3},380,{20 + 30 * (k % 3 == 0) + k % 2}"
        for k, day in enumerate(days)
    ]
    machines = [{"name": name, "stage": "press"} for name in ("P1", "P2")]
    made = shop(
        [step("A", machine="press", scrap=0.01)],
        *((f"O{k}", "A", 1140, 9000) for k in range(4)),
        machines=machines,
        calendar=WEEK,
    )
    found = mouldtwin.calibrate(made, table("date,shift,machine,order,good,scrap", *rows)).contradictions
    recorded = {each.what: (each.listed, each.recorded) for each in found}
    assert recorded["scrap"] == pytest.approx((0.01, 0.051), abs=0.001) and recorded["startup_scrap"] == (
        0,
        pytest.approx(30),
    )


def test_a_promise_takes_only_the_stock_that_others_can_spare():
    made = shop([step("A")], ("O", "A", 80, 500), products=[{"name": "A", "stock": 100}])
    front = mouldtwin.solve(made, **QUICK)
    for quantity, end in ((20, 0), (50, 0), (130, 110)):
        answer = mouldtwin.promise(made, front, product="A", quantity=quantity, time_limit=0.2, workers=1)
        assert answer.completion == end and mouldtwin.validate(answer.shop, answer.plan).late_orders == 0


def test_the_bundled_plant_is_a_workbook_that_solves():
    made = mouldtwin.init("plant.xlsx", example="custom-moulder")
    assert mouldtwin.check("plant.xlsx").to_dict() == made.to_dict() and len(made.orders) == 275
    verdict = mouldtwin.validate("plant.xlsx", mouldtwin.solve("plant.xlsx", time_limit=1, workers=1))
    assert verdict.valid and {"T103", "T108"} <= {each.mould for each in verdict.activities if each.kind == "overhaul"}


def test_the_rest_of_a_campaign_is_not_a_new_minimum_run():
    made = shop([step("A", setup=10)], ("O", "A", 400, 0), products=[{"name": "A", "min_run": 500}])
    result = mouldtwin.replan(made, table("machine,order,good", "P1,O,350"), at=360, **QUICK)
    assert result.front.plans[0].makespan == 360 + 150


@pytest.mark.parametrize("order", ["", "WO-9", "L"])
def test_a_count_for_stock_needs_only_its_product(order):
    steps = [HANDS[0] | {"cavities": 1}, HANDS[1] | {"cavities": 2}]
    made = shop(steps, *BOTH, calendar=WEEK, moulds=[MOULD | {"cavities": 3}])
    rows = table("date,machine,order,product,good", f"2026-10-12,P1,{order},LH,400", f"2026-10-12,P1,{order},RH,790")
    mouldtwin.update("a.plant", shop=made, record=rows, as_of="2026-10-13 06:00")
    for left in (mouldtwin.replan(made, rows, at="2026-10-13 06:00", **QUICK).shop, mouldtwin.check("a.plant")):
        assert ([each.stock for each in left.products], left.moulds[0].age) == ([400, 790], 400)


def test_start_up_scrap_follows_a_setup_that_a_replan_cuts():
    made, rows = (
        shop([step("A", setup=10, startup_scrap=5)], ("O", "A", 100, 0)),
        ["order,sublot,machine,activity,start,end"],
    )
    for at in (5, 10):
        result = mouldtwin.replan(made, table(*rows, "O,1,P1,setup,0,10"), at=at, **QUICK)
        assert mouldtwin.validate(result.shop, result.front).makespan == result.front.plans[0].makespan == 115


def test_a_job_waits_for_no_release_but_the_earliest_of_its_orders():
    made = shop([step("A")], ("O", "A", 50, 900), products=[{"name": "A", "min_run": 200}])
    made = made.edited("two", orders=[dict(made.orders[0]) | {"release": 800}, *orders(("P", "A", 50, 950))])
    assert solved(made).makespan == 200


def test_a_plant_whose_stock_has_come_to_cover_its_orders_has_an_empty_plan():
    mouldtwin.update("a.plant", shop=shop(HANDS, *BOTH, calendar=WEEK), as_of="2026-10-12 06:00")
    mouldtwin.release("a.plant", mouldtwin.solve("a.plant", **QUICK))
    mouldtwin.update("a.plant", readings=table("of,stock", "LH,900", "RH,900"), as_of="2026-10-13 06:00")
    assert mouldtwin.release("a.plant", mouldtwin.solve("a.plant", **QUICK)).penalty == 0
