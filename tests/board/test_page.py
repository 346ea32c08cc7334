"""The board in Chromium, with real drags and keys."""

import json
from contextlib import ExitStack

import openpyxl
import pytest
from playwright.sync_api import expect

import mouldtwin
from scenarios.bundled import DEMO_SHOP
from tests.board.presses import PLAN, SHOP, plan_of
from tests.browser import batches_on, carry, served, wait_until_ready
from tests.shops import AWKWARD, awkward_shop
from twin.basics.words import number
from twin.plans.due_date_rule import due_date_plan
from twin.plant.hall import Hall

A_SEARCH = 300_000  # milliseconds, which allows for compiling


@pytest.fixture
def board(browser, tmp_path):
    """Open a board. Any script error, and any request to another address, fails the test."""
    trouble = []
    with ExitStack() as stack:

        def opened(shop=SHOP, *plans):
            (tmp_path / "hall.json").write_text(json.dumps(shop.to_dict()))
            (tmp_path / "given.json").write_text(
                json.dumps({"plans": [each.to_dict() for each in plans], "recommended": 1})
            )
            address = stack.enter_context(
                served(tmp_path / "hall.json", tmp_path / "given.json", "--out", tmp_path / "out")
            )
            context = stack.enter_context(browser.new_context(viewport={"width": 1440, "height": 900}))
            context.on("weberror", lambda error: trouble.append(error.error))
            context.on("console", lambda each: "Content Security" in each.text and trouble.append(each.text))
            context.on("request", lambda each: address.split("?")[0] in each.url or trouble.append(each.url))
            page = context.new_page()
            page.goto(address)
            wait_until_ready(page)
            return page

        yield opened
    assert not trouble


def drag(page, order, onto):
    batches = {each["order"]: each for each in reversed(batches_on(page))}
    carry(page, batches[order], batches[onto])


def penalty(page):
    return expect(page.locator("#figures b").first)


def note(page):
    return expect(page.locator("#note"))


def saved_as_shown(page, out):
    page.keyboard.press("Control+s")
    note(page).to_contain_text("Saved")
    verdict = mouldtwin.validate(out / "shop.json", out / "plans.json")
    counts = verdict.late_orders, verdict.service_count, sum(each.kind == "setup" for each in verdict.activities)
    assert verdict.valid
    assert page.locator("#figures b").all_inner_texts() == [
        number(verdict.penalty),
        *map(str, counts),
        f"{verdict.utilisation:.1%}",
    ]
    return mouldtwin.check(out / "shop.json"), verdict


def test_dragging_and_the_keyboard_move_orders(board, tmp_path):
    page = board(SHOP, PLAN, plan_of(P1="BA", P2="C", P3="D"))
    drag(page, "A", "D")
    assert [each.get_attribute("title") for each in page.locator(".veil").all()] == ["P3"]
    page.mouse.up()
    note(page).to_contain_text("cap-mould, which P3 does not take")

    drag(page, "C", "B")
    page.mouse.up()
    penalty(page).to_have_text("105")
    expect(page.locator("#figures span").first).to_have_text("+75")
    saved_as_shown(page, tmp_path / "out")
    for keys, shown in (("Control+z", "30"), ("Control+y", "105"), ("Control+z", "30")):
        page.keyboard.press(keys)
        penalty(page).to_have_text(shown)

    drag(page, "B", "A")
    page.keyboard.press("Escape")
    page.mouse.up()
    note(page).to_have_text("B was put back.")

    for key in ("Escape", "ArrowRight", "ArrowRight", "Enter", "ArrowLeft", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    note(page).to_have_text("Moved B to P2, before C.")
    page.keyboard.press("l")
    note(page).to_contain_text("Locked B on P2")
    assert saved_as_shown(page, tmp_path / "out")[0].pins == (mouldtwin.Pin(order="B", machine="P2", rank=1),)

    page.click("#lock")
    note(page).to_contain_text("Unlocked")
    page.click("[data-tab=plans]")
    page.get_by_role("button", name="Plan 2").click()
    penalty(page).to_have_text("0")

    other = page.context.new_page()
    other.route("**/status", lambda route: None)  # a tab that is asleep
    other.goto(page.url)
    penalty(other).to_have_text("0")
    page.click("#undo")
    note(page).to_contain_text("Undone")
    drag(other, "C", "B")
    other.mouse.up()
    note(other).to_contain_text("changed in another tab")
    penalty(other).to_have_text(page.locator("#figures b").first.inner_text())


def test_a_day_on_the_demo_shop(board, tmp_path):
    shop = mouldtwin.check(DEMO_SHOP)
    page, out = board(shop, due_date_plan(Hall(shop))), tmp_path / "out"
    drag(page, "SO-105", "SO-101")
    page.mouse.up()
    note(page).to_contain_text("Moved SO-105")

    page.click("[data-opens=down]")
    page.select_option("#down select", "P2 250t")
    page.fill("#down [name=start]", "2027-03-02T08:00")
    page.fill("#down [name=end]", "2027-03-02T07:00")
    page.keyboard.press("Enter")
    expect(page.locator("#down .refusal")).to_contain_text("No working time")
    page.fill("#down [name=end]", "2027-03-02T12:00")
    page.keyboard.press("Enter")
    note(page).to_contain_text("P2 250t is down from Tue 2 Mar 08:00 to Tue 2 Mar 12:00")
    page.click("[data-opens=freeze]")
    page.fill("#freeze input", "2027-03-01T14:00")
    page.keyboard.press("Enter")
    note(page).to_contain_text("Froze")
    _, before = saved_as_shown(page, out)

    page.select_option("#seconds", "300")
    page.click("#improve")
    expect(page.locator("#search-text")).to_contain_text("generation", timeout=A_SEARCH)
    page.click("#stop")
    note(page).to_contain_text("Improved", timeout=60_000)
    _, improved = saved_as_shown(page, out)
    assert improved.penalty < before.penalty
    for machine in shop.machines:
        old, new = (
            [run for run in each.activities if run.kind == "run" and run.machine == machine.name]
            for each in (before, improved)
        )
        frozen = [run.run_key for run in old if run.start < 480]
        assert [run.run_key for run in new[: len(frozen)]] == frozen

    page.click("[data-opens=rush]")
    page.fill("#rush [name=quantity]", "5000")
    page.fill("#rush [name=name]", "RUSH")
    page.keyboard.press("Enter")
    note(page).to_contain_text("Promise RUSH", timeout=A_SEARCH)
    promised = page.inner_text("#note")
    shop, verdict = saved_as_shown(page, out)
    assert shop.clock.moment(verdict.completion["RUSH"], True) in promised

    page.select_option("#scenario", "normal-week")
    expect(page.locator(".chance")).to_have_count(len(shop.orders), timeout=A_SEARCH)
    page.select_option("#scenario", "")
    for button, name in (("#dispatch", "dispatch.xlsx"), ("#report", "report.html")):
        with page.expect_download() as download:
            page.click(button)
        download.value.save_as(tmp_path / name)
    assert "P2 250t" in openpyxl.load_workbook(tmp_path / "dispatch.xlsx").sheetnames
    assert number(verdict.penalty) in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_names_stay_text(board):
    page = board(awkward_shop(), mouldtwin.Plan(sequence=AWKWARD))
    drag(page, AWKWARD[1], AWKWARD[0])
    page.mouse.up()
    note(page).to_contain_text(f"Moved {AWKWARD[1]}")
    assert page.inner_text("h1") == "</title><b>shop" and page.inner_text("#picked-name") == AWKWARD[1]
    assert sorted(page.locator("#order-rows button").all_inner_texts()) == sorted(AWKWARD)
    assert page.locator("b").count() == page.locator("#figures b, #search b").count()


@pytest.mark.parametrize("width", [1440, 400])
def test_a_long_order_book_scrolls_to_its_end(board, width):
    orders = [{"name": f"O{k}", "product": "lid", "quantity": 1, "due": 1000 + k} for k in range(120)]
    shop = mouldtwin.Shop(**{**SHOP.to_dict(), "orders": orders})
    page = board(shop, due_date_plan(Hall(shop)))
    page.set_viewport_size({"width": width, "height": 900})
    page.wait_for_function("""() => {
      document.querySelector("#orders .scrolls").scrollTop = 1e6;
      return document.querySelector('#order-rows [data-key="O119"]');
    }""")
    expect(page.locator("#order-rows tr")).to_have_count(120)
