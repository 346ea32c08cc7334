import openpyxl
import pytest

import mouldtwin
from mouldtwin import InputError, InputWarning, Shop

SHOP = Shop(
    machines=[{"name": "P1", "stage": "press"}, {"name": "P2", "stage": "press"}, {"name": "pack"}],
    moulds=[{"name": "die", "limit": 25, "service_base": 5, "service_place": "machine", "fits": ["P1"]}],
    steps=[
        {"product": "cap", "machine": "press", "unit_time": 1, "mould": "die"},
        {"product": "lid", "machine": "press", "unit_time": 1},
        {"product": "lid", "machine": "pack", "unit_time": 0.5},
    ],
    orders=[
        {"name": "A", "product": "cap", "quantity": 20, "due": 20},
        {"name": "B", "product": "cap", "quantity": 10, "due": 10},
        {"name": "7", "product": "lid", "quantity": 20, "lot_size": 10, "due": 20},
    ],
)
BY_HAND = {"A": 20, "B": 35, "7": 25}


def priced(tmp_path, text, **options):
    (path := tmp_path / "mine.csv").write_text(text.replace("|", "\n"))
    return mouldtwin.validate(SHOP, path, **options)


@pytest.mark.parametrize(
    "text",
    [
        "machine,order|P1,A|P2,7|P1,B",
        "Week 12|Press;Order;Remark|P1;A;first|;B;|P2;7;",
        "order,machine,position|B,P1,2|A,P1,1|7,P2,1",
        "P1,P2|A,7|B,",
        "P1,A,B|P2,7",
    ],
)
def test_services_and_later_stages_are_filled_in(tmp_path, text):
    verdict = priced(tmp_path, text)
    assert verdict.valid and verdict.completion == BY_HAND and (verdict.penalty, verdict.service_count) == (30, 1)


def test_an_order_on_two_presses_is_shared_and_a_forgotten_one_comes_last(tmp_path):
    with pytest.warns(InputWarning, match='leaves out "A"'):
        verdict = priced(tmp_path, "Unit,No|P1,7|P1,B|P2,7", columns="machine=Unit,order=No")
    assert verdict.completion == {"7": 20, "B": 20, "A": 45}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("P2,A", 'row 2: order "A" cannot be made on "P2". Use "P1"'),
        ("P1,Z", 'row 2: no order "Z"'),
        ("P9,A", 'row 2: no machine "P9"'),
        ("P1,A|P1,A", "row 3: .* listed already"),
    ],
)
def test_a_mistake_is_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        priced(tmp_path, f"machine,order|{rows}")


def test_a_sheet_of_the_shops_own_workbook_serves_wherever_a_plan_does(tmp_path):
    mouldtwin.check(SHOP, out=(path := tmp_path / "shop.xlsx"))
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("plan")
    for row in (["P1", "P2"], ["A", 7], ["B"]):
        sheet.append(row)
    book.save(path)
    assert mouldtwin.validate(path, path).completion == BY_HAND
    assert mouldtwin.solve(SHOP, start_from=path, freeze=1, generations=1, workers=1).plans[0].penalty == 30


def test_a_record_of_counts_is_no_list(tmp_path):
    with pytest.raises(InputError, match="record of the floor"):
        priced(tmp_path, "order,machine,good|B,P1,1")
