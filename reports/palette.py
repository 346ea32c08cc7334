"""The colours that every chart and page shares. They stay apart for colour-blind readers and in grey print."""

INK = "#1f2933"
MUTED = "#66727f"
GRID = "#e1e6eb"
ACCENT = "#1769aa"
LATE = "#c2410c"
SETUP = "#9aa6b2"
SERVICE = "#3d4852"
MACHINE_SERVICE = "#7b3fb5"
DOWNTIME = "#ebe5d8"
UNDER_WAY = "#c9e4c5"
CLOSURE = "#34407a"
ORDERS = ("#8fc1e8", "#f5c173", "#8fd3b6", "#e3a6c8", "#c9d97e", "#b6aee8", "#f2a48c", "#86d5de", "#d9bf9a", "#f0e38a")


def order_colour(index: int) -> str:
    return ORDERS[index % len(ORDERS)]
