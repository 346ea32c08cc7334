"""The report in a real browser."""

from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import mouldtwin
from tests.reports.weekend import PLAN_OVER_A_WEEKEND, SHOP_OVER_A_WEEKEND
from tests.shops import (
    AWKWARD,
    DATA,
    WORKED_HALL,
    WORKED_HALL_PLAN,
    WORKED_PLAN,
    WORKED_SHOP,
    awkward_shop,
    random_cases,
    random_hall,
)


@pytest.fixture
def show(browser):
    """Open a page. Any error, and any request beyond the page itself, fails the test."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request",
        lambda request: (
            request.url.startswith("data:") or request.is_navigation_request() or trouble.append(request.url)
        ),
    )
    yield lambda path: (page.goto(path.as_uri()), page)[1]
    page.close()
    assert not trouble


@pytest.fixture
def worked(show, tmp_path):
    return show(mouldtwin.report(WORKED_SHOP, WORKED_PLAN, out=tmp_path / "report.html"))


@pytest.fixture(scope="module")
def weekend_report(tmp_path_factory):
    return mouldtwin.report(SHOP_OVER_A_WEEKEND, PLAN_OVER_A_WEEKEND, out=tmp_path_factory.mktemp("page") / "a.html")


def hover(page, lane, time, down=0):
    """Point at a time in the lane of this name."""
    index = page.evaluate("gantt.scene.lanes.map((lane) => lane.name)").index(lane)
    x, y = page.evaluate(f"[gantt.geometry.x({time}), gantt.geometry.y({index})]")
    page.locator(".gantt-lanes").hover(position={"x": x, "y": y + down})
    return page.locator("#gantt .gantt-tip")


def test_the_first_screen_makes_the_point(show, tmp_path):
    page = show(mouldtwin.report(WORKED_SHOP, WORKED_PLAN, out=tmp_path / "report.html", scenarios="normal-week"))
    for words in ("1 of 2 orders is late", "3 mould services", "B is 20 min late", "Under normal-week, expect"):
        expect(page.locator("#summary").get_by_text(words)).to_be_in_viewport()
    assert page.eval_on_selector_all(".pictures img", "all => all.map(each => each.naturalWidth > 0)") == [True] * 4


def test_choosing_a_point_switches_the_plan(show, tmp_path):
    front = mouldtwin.solve(DATA / "tiny-wait.json", generations=10, out=tmp_path)
    page = show(tmp_path / "report.html")
    for number in (1, len(front.plans)):
        page.click(f"#plan-{number}")
        expect(page.locator("#summary .figures:visible")).to_contain_text(f"{front.plans[number - 1].penalty:,.0f}")
        expect(page.locator("#services tbody tr:visible")).to_have_count(front.plans[number - 1].service_count)


def test_the_gantt_chart_zooms_pans_and_explains(worked):
    hover(worked, "press", 15)
    expect(worked.locator("#gantt .gantt-tip")).to_contain_text("Run: A sublot 1")
    expect(worked.locator("#gantt .gantt-tip")).to_contain_text("age 45 of 60 shots")
    worked.click("#zoom-in")
    expect(worked.locator("#range")).to_have_text("56.1 min to 168.3 min")
    worked.locator("#gantt").drag_to(
        worked.locator("#gantt"), source_position={"x": 200, "y": 10}, target_position={"x": 1000, "y": 10}
    )
    expect(worked.locator("#range")).to_have_text("0 min to 112.2 min")


def test_an_order_and_its_critical_path_light_up(worked):
    worked.select_option("#order", label="B")
    expect(worked.locator("#gantt")).to_have_attribute("data-lit", "5")
    worked.click("text=Show it")
    expect(worked.locator("#gantt")).to_have_attribute("data-lit", "7")


def test_tables_sort_by_value(worked):
    worked.click("#orders th >> text=Quantity")
    expect(worked.locator("#orders tbody td:first-child")).to_have_text(["B", "A"])
    worked.click("#orders th >> text=Quantity")
    expect(worked.locator("#orders tbody td:first-child")).to_have_text(["A", "B"])


def test_a_calendar_reaches_the_chart_and_a_tablet_needs_no_sideways_scrolling(show, tmp_path):
    mouldtwin.demo(tmp_path)
    page = show(tmp_path / "report.html")
    page.set_viewport_size({"width": 768, "height": 1024})
    expect(page.locator("#range")).to_contain_text("Mon 1 Mar 06:00 to")
    assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_awkward_names_stay_text_in_the_page_and_the_pictures(show, tmp_path):
    mouldtwin.solve(awkward_shop(), generations=1, out=tmp_path)
    page = show(tmp_path / "report.html")
    for names in ("#orders tbody td:first-child:visible", "#ages b"):
        assert sorted(page.locator(names).all_text_contents()) == sorted(AWKWARD)
    assert page.title().startswith("</title><b>shop")
    assert set(AWKWARD) <= set(ElementTree.parse(tmp_path / "gantt.svg").getroot().itertext())


def test_the_floors_record_is_laid_over_the_plan(show, tmp_path):
    (tmp_path / "log.csv").write_text("order,sublot,machine,start,end\nA,1,press,0,60\nA,2,press,60,120")
    page = show(mouldtwin.report(WORKED_SHOP, WORKED_PLAN, out=tmp_path / "report.html", actual=tmp_path / "log.csv"))
    expect(page.locator("#summary")).to_contain_text("1 service skipped")
    expect(page.locator("#actual tr", has_text="press")).to_contain_text("29 min behind")
    hover(page, "press", 15, down=20)
    expect(page.locator("#gantt .gantt-tip")).to_contain_text("Happened: A sublot 1")


def test_a_hall_has_lanes_for_setters_the_toolroom_and_moulds(show, tmp_path):
    page = show(mouldtwin.report(WORKED_HALL, WORKED_HALL_PLAN, out=tmp_path / "report.html"))
    expect(page.locator("#summary .figures")).to_contain_text("Setup time23 min")
    expect(hover(page, "setter", 90)).to_contain_text("Waited for a setter, after the setup on P2")
    expect(hover(page, "toolroom", 50)).to_contain_text("16 min, and a pause of 15 min")
    lanes = page.evaluate("gantt.scene.lanes.map((lane) => [lane.group, lane.name, lane.downtime])")
    assert lanes == [
        *(["moulding", name, []] for name in ("P1", "P2", "setter")),
        ["", "pack", [[115, 125]]],
        ["", "toolroom", [[45, 60]]],
    ]
    page.select_option("#view", "mould")
    expect(hover(page, "cap-mould", 20)).to_contain_text("A sublot 1 on P1")
    expect(hover(page, "cap-mould", 100)).to_contain_text("B sublot 1 on P2")


def test_every_bar_of_random_halls_is_found_and_described(show, tmp_path):
    check = """gantt.scene.lanes.flatMap((lane, index) => lane.bars.filter((bar) => {
      const { geometry } = gantt, hit = geometry.hit(geometry.x((bar.start + bar.end) / 2), geometry.y(index));
      return hit.lane !== index || !hit.bar || /undefined|null|NaN/.test(describeBar(data, clock, plan, bar));
    }))"""
    for hall, plan in random_cases(8, random_hall):
        page = show(mouldtwin.report(hall.shop, plan, out=tmp_path / "report.html"))
        for view in ("mould", "machine"):
            page.select_option("#view", view)
            assert page.evaluate(check) == []


def test_a_second_chart_can_hand_a_drag_to_its_owner(show, tmp_path):
    page = show(mouldtwin.report(WORKED_HALL, WORKED_HALL_PLAN, out=tmp_path / "report.html"))
    points = page.evaluate("""() => {
      const box = Object.assign(document.createElement("div"), { id: "board" });
      document.body.prepend(box);
      const onGrab = ({ bar }) => ({
        move() {},
        drop: ({ lane, time }) => (box.title = [bar.start, lane, Math.round(time)]),
      });
      const board = makeGantt(box, { clock, colours: data.colours, onGrab });
      board.show(sceneOf(data, plan, "machine"));
      return [[110, 0], [30, 1]].map(([time, lane]) => ({ x: board.geometry.x(time), y: board.geometry.y(lane) }));
    }""")
    lanes = page.locator("#board .gantt-lanes")
    lanes.drag_to(lanes, source_position=points[0], target_position=points[1])
    expect(page.locator("#board")).to_have_attribute("title", "94,1,30")


def test_a_phone_shows_the_late_order_first_with_its_status_and_customer(show, weekend_report):
    page = show(weekend_report)
    page.set_viewport_size({"width": 400, "height": 800})
    expect(page.locator("#summary").get_by_text("B is 2 d 20 h late")).to_be_in_viewport(ratio=1)
    row = page.locator("#orders tbody tr").first
    row.scroll_into_view_if_needed()
    for words in ("2 d 20 h late", "227 min of working time", "<b>Acme"):
        expect(row.get_by_text(words)).to_be_in_viewport(ratio=1)
    too_wide = "all('html, .scrolls').filter((each) => each.scrollWidth > each.clientWidth).length"
    assert page.evaluate(too_wide) == 0


def test_bars_name_their_work_and_a_weekend_is_heavier_than_a_night(show, weekend_report):
    page = show(weekend_report)
    expect(hover(page, "press", 700)).to_contain_text("2 d 20 h late (227 min of working time)\nCustomer: <b>Acme")
    written, inked = page.evaluate("""() => {
      const pen = document.querySelector(".gantt-lanes").getContext("2d"), written = [];
      pen.fillText = (text) => written.push(text);
      gantt.draw();
      const around = (time) => pen.getImageData(gantt.geometry.x(time) - 5, 0, 10, gantt.geometry.height);
      const pictures = () => [240, 480, 960].map((time) => around(time).data), lined = pictures();
      pen.stroke = () => {};
      gantt.draw();
      // Ink, and not dark pixels, as a thin line may fall between two.
      const ink = (data) => data.reduce((sum, red, at) => (at % 4 ? sum : sum + (255 - red) * data[at + 3]), 0);
      return [written, pictures().map((data, index) => ink(lined[index]) - ink(data))];
    }""")
    assert {"B", "cap · cap-mould"} <= set(written)
    by_day, night, weekend = inked
    assert by_day == 0 < 4 * night < weekend


def test_a_moulds_age_is_followed_against_its_limit(show, weekend_report):
    page = show(weekend_report)
    expect(page.locator("#ages tbody td.n")).to_have_text(["5%", "64%", "64%", "0"])
    chart = page.locator("#ages svg")
    chart.hover(position={"x": chart.bounding_box()["width"] * 500 / 1187, "y": 20})
    expect(page.locator("#ages-tip")).to_contain_text("of 2,000 min (30%)")


def test_a_tall_chart_prints_on_several_sheets_whatever_the_window(show, weekend_report):
    page = show(weekend_report)
    page.set_viewport_size({"width": 400, "height": 800})
    page.evaluate("gantt.show({ ...gantt.scene, lanes: Array(60).fill(gantt.scene.lanes[0]) })")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator(".gantt-lanes")).to_be_hidden()
    sheets = [each.bounding_box() for each in page.locator(".gantt-sheets canvas").all()]
    assert len(sheets) > 1 and all(each["height"] < 0.62 * each["width"] for each in sheets)
