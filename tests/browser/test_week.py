"""A week of slitting at its real size, on the page."""

import re
import signal

from playwright.sync_api import expect

from tests.browser.actions import button, drop, follow, plan, press, shows
from tests.browser.test_page import VALID, inspect, workbook
from tests.serving import serving
from tests.week import MONDAY, RUSH, Books, setups_in


def printed(page, link):
    page.context.add_init_script("print = () => {}")
    with page.expect_popup() as opened:
        page.get_by_role("link", name=link).click()
    opened.value.wait_for_load_state()
    return opened.value


def test_no_coil_is_planned_twice_and_no_order_made_twice(tab, tmp_path):
    books = Books(0)

    def planned(name, day):
        tab.get_by_label("The slitter starts at").fill(
            f"{MONDAY.replace(day=MONDAY.day + day)}T06:00"
        )
        plan(tab, name, 5)
        shows(tab, VALID)
        return setups_in(workbook(tab, tmp_path))

    def work(setups, count):
        done = list(setups)[:count]
        for number in done:
            books.run(setups.pop(number))
        return done[-1]

    def export():
        follow(tab, "Files")
        drop(tab, "body", *books.export(tmp_path))
        follow(tab, "Plan")

    with serving(tmp_path, *books.export(tmp_path)) as served:
        tab.goto(served.address)
        follow(tab, "Settings")
        tab.get_by_label("Hours a day").fill("16")
        press(tab, "Next: plan")
        inspect(tab)
        press(tab, "No, it only slits")
        monday = planned("Plan", 0)
        expect(tab.locator(".setup")).to_have_count(len(monday))
        expect(tab.locator(".setup").nth(2)).to_be_in_viewport()
        inspect(tab)
        coil = monday[30][0].coil
        tab.get_by_label("Find").fill(books.coils[coil]["heat"])
        expect(tab.locator(".setup")).to_have_count(1)
        expect(tab.locator("#setup-30")).to_contain_text(coil)
        tab.get_by_label("Find").fill("")
        short = tab.locator(".short-order").count()
        assert short and re.fullmatch(
            r"plan-\d{4}-\d\d-\d\d-\d{4}\.xlsx", workbook(tab, tmp_path).name
        )

        # The sheets are still Monday's.
        press(tab, f"Done up to here: set-up {work(monday, 12)}")
        shows(tab, VALID)
        tuesday = planned("Plan the rest again", 1)
        assert tuesday == monday

        # The export has booked both days, before Tuesday's work is marked.
        work(tuesday, 12)
        export()
        inspect(tab)
        press(tab, "Mark them as done")
        books.rush["RUSH"] = RUSH
        for key, value in RUSH.items():
            tab.locator(f"#rush-{key}").fill(str(value))
        wednesday = planned("Plan the rest again", 2)
        books.compare(tuesday, wednesday, ("S235", 2.0))
        new = sorted(wednesday.keys() - tuesday.keys())
        sheets = printed(tab, f"Print only the {len(new)} new")
        assert sorted(map(int, re.findall(r"<h2>Set-up (\d+)", sheets.content()))) == new
        labels = printed(tab, "Print their labels").locator(".label:has-text('RUSH')")
        heat = next(
            books.coils[r.coil]["heat"] for n in new for r in wednesday[n] if "RUSH" in r.strips
        )
        expect(labels.first).to_contain_text(f"Heat: {heat}")

        press(tab, f"Done up to here: set-up {work(wednesday, 12)}")
        number, lost = next(e for e in reversed(wednesday.items()) if books.material(e[1])[1] < 4)
        tab.get_by_label("Coil", exact=True).select_option(
            label=f"{lost[0].coil} (set-up {number})"
        )
        press(tab, "Take it out")
        inspect(tab)
        served.process.send_signal(signal.SIGKILL)

    with serving(tmp_path) as served:
        tab.goto(served.address)
        follow(tab, "Take up the latest work")
        shows(tab, f"Taken out: one coil {lost[0].coil}")
        expect(button(tab, "No, it only slits")).to_have_count(0)
        books.taken[lost[0].coil] = 1
        thursday = planned("Plan the rest again", 3)
        books.compare(wednesday, thursday, books.material(lost))

        press(tab, f"Done up to here: set-up {work(thursday, len(thursday))}")
        export()
        assert not planned("Plan the rest again", 4)
        assert tab.locator(".short-order h3").all_inner_texts() == sorted(books.short())
        assert len(books.short()) <= short
