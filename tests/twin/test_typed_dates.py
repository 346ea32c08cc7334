import pickle
from datetime import date, datetime

import pytest

import mouldtwin
from tests.shops import one_press

WEEKDAYS = {"start": "2027-03-01T06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]}


@pytest.mark.parametrize("name", ["copy.toml", "copy.json", "copy.xlsx", "copy"])
@pytest.mark.parametrize(
    ("due", "shown"),
    [
        (datetime(2027, 3, 7, 12), "Sun 7 Mar 12:00"),
        (date(2027, 3, 7), "Sun 7 Mar"),
        (datetime(2027, 3, 7), "Sat 6 Mar 24:00"),
    ],
)
def test_a_weekend_due_date_is_shown_and_saved_as_typed(tmp_path, name, due, shown):
    shop = one_press(calendar=WEEKDAYS, order={"due": due})
    mouldtwin.check(shop, out=tmp_path / name)
    for copy in (mouldtwin.check(tmp_path / name), pickle.loads(pickle.dumps(shop))):
        assert copy.to_dict()["orders"][0]["due"] == 5 * 480
        assert copy.clock.moment(copy.orders[0].due, True) == shown
