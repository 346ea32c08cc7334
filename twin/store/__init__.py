"""The plant file: master data, order book, record and released plans, in one SQLite file that lasts for years.

Three ideas hold it together.

- **Nothing is overwritten.** Each row has the update that `added` it and the one that `superseded` it. So an update can
  be undone, and the plant can be read as it was known when a plan was made.
- **Only facts are stored.** The state is derived from them whenever it is needed, by the code that `replan` uses.
- **Times are real moments,** in seconds since 1970. Working time would change its meaning with every new shift.
"""
