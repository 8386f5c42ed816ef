// Lets the reader sort a table by a column, and filter all tables by words.
"use strict";

// A row with an empty first field, such as a published one, belongs to the row above it.
function groupsOf(table) {
  const groups = [];
  for (const row of table.tBodies[0].rows) {
    if (groups.length && row.cells[0].textContent === "") groups.at(-1).push(row);
    else groups.push([row]);
  }
  return groups;
}

function compare(a, b, isNumeric) {
  if (!isNumeric) return a.localeCompare(b, "en", { numeric: true });
  const [x, y] = [a, b].map((text) => parseFloat(text.replace(/,/g, "")) || 0);
  return x - y;
}

function sortBy(table, groups, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const field = (group) => group[0].cells[heading.cellIndex].textContent;
  const isNumeric = heading.classList.contains("n");
  groups.sort((a, b) => !field(a) - !field(b) || sign * compare(field(a), field(b), isNumeric));
  table.tBodies[0].append(...groups.flat());
}

const sheets = [...document.querySelectorAll(".sheet")].map((sheet) => {
  const table = sheet.querySelector("table");
  const groups = groupsOf(table);
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.onclick = () => sortBy(table, groups, heading);
    heading.append(button);
  }
  return { sheet, groups, title: sheet.querySelector("h3")?.textContent ?? "" };
});

const filter = document.getElementById("filter");
filter.hidden = false;
filter.oninput = () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const { sheet, groups, title } of sheets) {
    for (const group of groups) {
      const fields = [...group[0].cells].map((field) => field.textContent);
      const text = [title, ...fields].join(" ").toLowerCase();
      for (const row of group) row.hidden = !words.every((word) => text.includes(word));
    }
    sheet.hidden = groups.every((group) => group[0].hidden);
  }
};
