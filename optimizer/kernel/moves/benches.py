"""Change which service gets a bench first."""

from optimizer.kernel.undo import OPERATION, remember
from optimizer.kernel.workspace import Workspace
from twin.compiled.benches import run_after
from twin.compiled.jit import inlined, wide
from twin.compiled.randomness import below
from twin.compiled.tables import NONE, Tables


@inlined
def change_rush(t: Tables, w: Workspace) -> bool:
    """Of a service in the last plan that was priced: rush it past all others, or take its rush away."""
    visit = t.visits[below(w.stream, t.rules[0].visit_count)]
    following = NONE if t.ops[visit.op].mould == NONE else run_after(t, wide(visit.op))
    if following == NONE:
        return False
    remember(t, w, OPERATION, wide(following), wide(t.slots[following].stage))
    highest = 0.0
    for number in range(len(t.lists)):
        highest = max(highest, t.slots[number].rush)
    is_rushed = t.slots[following].rush > 0 and below(w.stream, 2) == 0
    t.slots[following].rush = 0.0 if is_rushed else highest + 1
    return True
