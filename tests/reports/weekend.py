"""One press from a Thursday. B is due on Friday at 14:00, and done on Monday at 09:47."""

from mouldtwin import Plan, Shop

OWN_COLUMNS = {"Customer": "<b>Acme", "PO": "77", "Note": "call first"}
SHOP_OVER_A_WEEKEND = Shop(
    name="weekend",
    time_unit="min",
    calendar={"start": "2027-03-04 06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]},
    machines=[{"name": "press"}],
    moulds=[{"name": "cap-mould", "limit": 2000, "age": 100, "service_base": 10}],
    steps=[{"product": "cap", "machine": "press", "mould": "cap-mould", "unit_time": 1}],
    orders=[
        {"name": "A", "product": "cap", "quantity": 500, "due": "2027-03-05", "late_cost": 1},
        {
            "name": "B",
            "product": "cap",
            "quantity": 687,
            "due": "2027-03-05 14:00",
            "late_cost": 1,
            "extra": OWN_COLUMNS,
        },
    ],
)
PLAN_OVER_A_WEEKEND = Plan(sequence=["A", "B"])
