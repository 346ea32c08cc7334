"""The tables of a plant file. A released step is never edited: a change is a further step, with a test."""

APPLICATION_ID = 0x6D747770
"""It spells "mtwp", and tells a plant from any other SQLite file."""

VERSIONED = ("masters", "habits", "orders", "statements", "readings", "postings")
"""The tables whose rows an update adds and supersedes. An update that is undone supersedes its own rows."""
_KEYS = "id INTEGER PRIMARY KEY, added INTEGER NOT NULL, superseded INTEGER"

MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE updates (
            id INTEGER PRIMARY KEY, revision TEXT NOT NULL UNIQUE, as_of REAL NOT NULL, is_stated INTEGER NOT NULL,
            made_at REAL NOT NULL, summary TEXT NOT NULL, is_undone INTEGER NOT NULL DEFAULT 0)""",
        f"CREATE TABLE masters ({_KEYS}, shop TEXT NOT NULL, retired TEXT NOT NULL)",
        f"CREATE TABLE habits ({_KEYS}, key TEXT NOT NULL, value TEXT NOT NULL)",
        f"""CREATE TABLE orders ({_KEYS},
            name TEXT NOT NULL, product TEXT NOT NULL, status TEXT, since REAL, was_for TEXT, terms TEXT NOT NULL)""",
        "CREATE INDEX orders_by_name ON orders (name)",
        "CREATE INDEX open_orders ON orders (superseded) WHERE status IS NULL",
        f"""CREATE TABLE statements ({_KEYS},
            name TEXT NOT NULL, at REAL NOT NULL, quantity INTEGER NOT NULL, is_net INTEGER NOT NULL)""",
        "CREATE INDEX statements_by_name ON statements (name)",
        f"""CREATE TABLE readings ({_KEYS},
            at REAL NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL, key TEXT NOT NULL, value)""",
        "CREATE INDEX readings_by_time ON readings (at)",
        f"""CREATE TABLE postings ({_KEYS},
            activity TEXT NOT NULL, order_name TEXT, sublot INTEGER, product TEXT, machine TEXT, mould TEXT,
            quantity INTEGER, cavities INTEGER, good_counter INTEGER, scrap_counter INTEGER, counter INTEGER,
            timing TEXT NOT NULL, start REAL, finish REAL, key TEXT, good INTEGER, scrap INTEGER, shots INTEGER,
            slot REAL NOT NULL, place INTEGER NOT NULL, begins REAL NOT NULL, ends REAL NOT NULL,
            size INTEGER, aside TEXT, is_trusted INTEGER NOT NULL, file TEXT NOT NULL, row TEXT NOT NULL)""",
        "CREATE INDEX postings_by_slot ON postings (slot)",
        "CREATE INDEX postings_by_end ON postings (ends)",
        "CREATE INDEX postings_by_order ON postings (ltrim(order_name, '0'))",
        "CREATE INDEX postings_by_machine ON postings (machine, slot)",
        "CREATE INDEX postings_by_key ON postings (key) WHERE key IS NOT NULL",
        "CREATE INDEX postings_aside ON postings (added) WHERE aside IS NOT NULL",
        "CREATE INDEX postings_untimed ON postings (slot) WHERE timing = 'none'",
        """CREATE TABLE releases (
            id INTEGER PRIMARY KEY, after_update INTEGER NOT NULL, made_at REAL NOT NULL, at REAL NOT NULL,
            plans TEXT NOT NULL, activities TEXT NOT NULL, ends TEXT NOT NULL)""",
        "CREATE TABLE checkpoints (at REAL PRIMARY KEY, floor TEXT NOT NULL)",
    ),
]
