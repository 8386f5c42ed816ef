// Uses the page as a reader would, and leaves the outcome in its title.
try {
  const expect = (holds, what) => {
    if (!holds) throw new Error(what);
  };
  const table = document.querySelector("#tables ~ .sheet table");
  const column = [...table.tHead.rows[0].cells].find((cell) => cell.textContent === "Sample size");
  const shown = () => [...table.tBodies[0].rows].filter((row) => row.checkVisibility());
  const ours = () => shown().filter((row) => row.cells[0].textContent !== "");
  const size = (row) => Number(row.cells[column.cellIndex].textContent.split(" ")[0].replaceAll(",", ""));
  const isOrdered = (sign) => ours().map(size).every((x, at, all) => !at || sign * (x - all[at - 1]) > 0);
  const published = new Map(ours().map((row) => [row, row.nextElementSibling]));

  expect(!isOrdered(1), "the table is sorted from the start");
  column.querySelector("button").click();
  expect(isOrdered(1), "one click does not sort upwards");
  column.querySelector("button").click();
  expect(isOrdered(-1), "two clicks do not sort downwards");
  expect(ours().every((row) => row.nextElementSibling === published.get(row)), "a published row strayed");

  const type = (text) => {
    const box = document.querySelector("input[type=search]");
    box.value = text;
    box.dispatchEvent(new Event("input"));
  };
  type("SEQUEM");
  expect(ours().length === 3 && shown().length === 6, "the filter keeps the wrong rows");
  type("");
  expect(ours().length === 17, "an empty filter hides rows");
  document.title = "The tables sort and filter";
} catch (error) {
  document.title = `Failed: ${error.message}`;
}
