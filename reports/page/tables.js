// Tables sort by any column, and on a phone they stack their cells.
function sortBy(header) {
  const table = header.closest("table"), sign = header.ariaSort === "ascending" ? -1 : 1;
  const { compare } = new Intl.Collator("en", { numeric: true });
  const rows = [...table.tBodies[0].rows].sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[header.cellIndex]);
    return sign * ("sort" in a.dataset ? a.dataset.sort - b.dataset.sort : compare(a.textContent, b.textContent));
  });
  table.tBodies[0].append(...rows);
  for (const other of table.querySelectorAll("th")) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
}

// A stacked cell has no header over it, so it carries its own.
function labelCells(table) {
  const titles = [...table.tHead.rows[0].cells].map((header) => header.dataset.label ?? header.textContent);
  for (const row of table.tBodies[0].rows) titles.forEach((title, column) => (row.cells[column].dataset.label = title));
}
