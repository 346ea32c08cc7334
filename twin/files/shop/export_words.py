"""What ERP exports call the columns of a shop's tables, and the columns that only they have."""

from twin.files.tables.layouts import Kind


def words(text: str) -> list[str]:
    return text.split(", ")


def counts_called(*adjectives: str) -> list[str]:
    """Each word alone, and with a word for a quantity before or after it."""
    forms = ("{}", "{} qty", "{} quantity", "qty {}", "quantity {}", "{} pieces", "{} pcs", "{} parts", "{} count")
    return [form.format(word) for word in adjectives for form in forms]


def _only_with_a_noun(*adjectives: str) -> list[str]:
    """Alone, "Balance" may be money and "Made" a year."""
    return [each for each in counts_called(*adjectives) if each not in adjectives]


ORDER_WORDS = words(
    "order no, order number, order id, order nr, work order, production order, job, job no, job number, wo, mo, "
    "sales order, so, auftrag"
)
PRODUCT_WORDS = words("item, item no, item code, item number, part, part no, part number, article, sku, artikel")
LINE_WORDS = words("line, line no, line number, order line, pos, position")
STATUS_WORDS = words("status, order status, state")
CANCELLED_WORDS = words("cancelled, canceled, reversed, void, voided, deleted, is cancelled, is reversed, storno")
CAVITY_WORDS = words("cavity, cav, cavs, cavity count, no of cavities, number of cavities, impressions")

INCIDENTAL: dict[str, dict[str, Kind]] = {
    "orders": {
        "status": "name",
        "closed": "flag",
        "cancelled": "flag",
        "line": "name",
        "open": "whole",
        "delivered": "whole",
        "due_time": "moment",
    },
    "holidays": {"last_day": "date", "name": "name"},
}
USUAL = {
    "orders": {
        "name": ORDER_WORDS,
        "product": [*PRODUCT_WORDS, "material"],
        "quantity": [*counts_called("order", "ordered", "total", "required")[1:], "pieces", "menge"],
        "due": words(
            "due date, due on, date due, delivery date, ship date, required date, need date, deadline, due week, "
            "delivery week, liefertermin"
        ),
        "release": words("release date, earliest start, not before"),
        "status": STATUS_WORDS,
        "closed": words("closed, is closed"),
        "cancelled": CANCELLED_WORDS,
        "line": LINE_WORDS,
        "open": [
            *counts_called("open", "remaining", "outstanding"),
            *_only_with_a_noun("balance", "left", "backlog"),
            *words("qty to deliver, quantity to deliver, qty to produce, quantity to produce"),
        ],
        "delivered": [
            *counts_called("delivered", "shipped", "produced"),
            *_only_with_a_noun("completed", "made", "done", "finished"),
        ],
        "due_time": words("due time, delivery time of day, ship time"),
    },
    "moulds": {"cavities": CAVITY_WORDS},
    "holidays": {
        "date": words("start date, from, start, first day"),
        "last_day": words("end date, last day, to, until, end, date to"),
        "name": words("name, description, reason, note"),
    },
}
TELLTALES = {
    "orders": {
        "open": "open|to deliver|to produce|remain\\w*|outstanding|balance|backlog|rest\\w*menge|offen\\w*",
        "delivered": "delivered|deliv|confirmed|finished|shipped|produced|completed|received|geliefert\\w*",
        "closed": "closed|complete[d]?",
        "cancelled": "cancell?ed|reversed|void|delet\\w+",
        "release": "earliest",
    },
    "moulds": {"cavities": "cavit\\w+|impressions", "age": "shots since|counter|shot count"},
    "steps": {"mould": "tool|die", "setup": "changeover|set up"},
}
