"""The shop that `replan` leaves, with its plans and schedules. Nothing else knows how these differ from a state.

Inside, a replanned shop is master data and a `State`: orders are whole, sublots keep their numbers, and a plan covers
all open work. The export is a shop that a program can also read with no idea of a state:

- `orders` has only the pieces that have not begun, and `age`, `available` and `mounted` describe the floor once the
  begun pieces are through. The state itself, and the record, are under `progress`.
- A plan's `runs` or `sequence` are for those `orders`, so they count each order's sublots from 1. The runs of begun
  pieces stand under `remaining`.
"""
