"""A hall that can be worked by hand. Every order takes 10 minutes, and a change of mould 5."""

from mouldtwin import Plan, Shop

SHOP = Shop(
    name="three presses",
    machines=[
        {"name": "P1", "stage": "moulding", "mounted": "cap"},
        {"name": "P2", "stage": "moulding", "mounted": "lid"},
        {"name": "P3", "stage": "moulding", "mounted": "tub"},
    ],
    moulds=[
        {"name": "cap-mould", "limit": 1000, "fits": ["P1", "P2"], "mounting": 5},
        {"name": "lid-mould", "limit": 1000, "mounting": 5},
        {"name": "tub-mould", "limit": 1000, "fits": ["P3"], "mounting": 5},
    ],
    steps=[
        {"product": product, "machine": "moulding", "mould": f"{product}-mould", "unit_time": 1}
        for product in ("cap", "lid", "tub")
    ],
    orders=[
        {"name": "A", "product": "cap", "quantity": 10, "due": 20},
        {"name": "B", "product": "cap", "quantity": 10, "due": 10, "late_cost": 3},
        {"name": "C", "product": "lid", "quantity": 10, "due": 10},
        {"name": "D", "product": "tub", "quantity": 10, "due": 40},
    ],
)


def plan_of(**lists):
    return Plan(runs=[{"order": order, "sublot": 1, "machine": press} for press in lists for order in lists[press]])


PLAN = plan_of(P1="AB", P2="C", P3="D")
"""B ends 10 late, so the penalty is 30. With B before A it is 0."""
