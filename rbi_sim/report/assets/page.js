const all = (root, selector) => [...root.querySelectorAll(selector)];
const collator = new Intl.Collator("en", { numeric: true });
const counted = (number) => number.toLocaleString("en");

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// A table that sorts, filters, and opens its rows.
class Listing {
  constructor(root) {
    const table = root.querySelector("table");
    this.body = table.tBodies[0];
    this.rows = [...this.body.rows];
    this.headers = [...table.tHead.rows[0].cells];
    this.details = new Map();
    this.limit = Number(root.dataset.shown) || Infinity;
    if (this.rows.length <= this.limit * 1.5) this.limit = Infinity; // Not worth folding.
    this.search = root.querySelector("input");
    this.selects = all(root, "select");
    this.count = root.querySelector(".count");
    this.cell = null;
    this.more = element("button", { className: "more" });
    this.more.onclick = () => {
      this.limit = Infinity;
      this.show();
    };
    table.parentNode.after(this.more);
    this.headers.forEach((header, column) => {
      const button = element("button", { textContent: header.textContent });
      header.replaceChildren(button);
      header.onclick = () => this.sort(column);
    });
    this.markProse(table);
    for (const button of all(this.body, ".open")) button.onclick = () => this.toggle(button);
    if (this.search) this.connectFilters(root);
    this.show();
  }

  // Columns of sentences need room. On a narrow screen, a table that is mostly those is stacked.
  markProse(table) {
    const isProse = (column) => this.rows.some((row) => row.cells[column].textContent.length > 45);
    const prose = this.headers.filter((_, column) => isProse(column));
    for (const header of prose) header.classList.add("prose");
    if (!prose.length || this.headers.length > 9 || this.body.querySelector(".open")) return;
    table.classList.add("stacks");
    for (const cell of all(this.body, "td")) cell.dataset.title = this.headers[cell.cellIndex].textContent;
  }

  connectFilters(root) {
    this.search.oninput = () => this.show();
    for (const select of this.selects) {
      const words = new Set(this.rows.map((row) => row.cells[select.dataset.column].textContent));
      words.delete("");
      for (const word of [...words].sort(collator.compare)) select.add(new Option(word, word));
      select.onchange = () => this.show();
    }
    root.querySelector(".clear").onclick = () => this.chooseCell(null);
  }

  // Other filters are cleared, so that the rows agree with the count in the cell.
  chooseCell(button) {
    for (const control of [this.search, ...this.selects]) control.value = "";
    this.cell?.setAttribute("aria-pressed", "false");
    this.cell = button;
    this.cell?.setAttribute("aria-pressed", "true");
    this.show();
  }

  matches(row) {
    if (!this.search) return true;
    const text = [...row.cells].map((cell) => cell.textContent).join("\n");
    return (
      text.toLowerCase().includes(this.search.value.trim().toLowerCase()) &&
      this.selects.every((s) => !s.value || row.cells[s.dataset.column].textContent === s.value) &&
      (!this.cell || row.dataset.cells.split(" ").includes(this.cell.dataset.cell))
    );
  }

  show() {
    let found = 0;
    for (const row of this.rows) {
      const matches = this.matches(row);
      found += matches;
      // Rows past the limit are folded away on the screen only, so that they still print.
      for (const part of [row, this.details.get(row)].filter(Boolean)) {
        part.hidden = !matches;
        part.classList.toggle("beyond", found > this.limit);
      }
    }
    this.more.hidden = found <= this.limit;
    this.more.textContent = `Show all ${counted(found)}`;
    if (!this.count) return;
    const cell = this.cell && ` ${this.cell.title}, holds ${counted(+this.cell.dataset.count)}.`;
    this.count.textContent = `${counted(found)} of ${counted(this.rows.length)} rows.${cell ?? ""}`;
  }

  sort(column) {
    const header = this.headers[column];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of this.headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    this.rows.sort((first, second) => {
      const [a, b] = [first.cells[column], second.cells[column]];
      if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent; // Empty last.
      if (a.dataset.n) return sign * (a.dataset.n - b.dataset.n);
      return sign * collator.compare(a.textContent, b.textContent);
    });
    this.body.append(...this.rows.flatMap((row) => [row, this.details.get(row)].filter(Boolean)));
    this.show();
  }

  toggle(button) {
    const row = button.closest("tr");
    const opening = !this.details.has(row);
    button.setAttribute("aria-expanded", opening);
    if (opening) {
      const detail = element("tr", { className: "detail" });
      const cell = detail.appendChild(element("td", { colSpan: this.headers.length }));
      cell.appendChild(element("div")).append(button.nextElementSibling.content.cloneNode(true));
      for (const inner of all(cell, ".listing")) new Listing(inner);
      for (const holder of all(cell, "[data-plot]")) drawPlot(holder);
      row.after(detail);
      this.details.set(row, detail);
    } else {
      this.details.get(row).remove();
      this.details.delete(row);
    }
  }
}

const listings = new Map(all(document, ".listing").map((root) => [root.id, new Listing(root)]));

for (const button of all(document, ".matrix button")) {
  button.onclick = () => {
    const components = listings.get("component-table");
    components.chooseCell(components.cell === button ? null : button);
    if (components.cell) document.getElementById("components").scrollIntoView();
  };
}

document.addEventListener("change", (event) => {
  if (event.target.id !== "matrix-basis") return;
  for (const group of all(document, "[data-basis]")) {
    group.hidden = group.dataset.basis !== event.target.value;
  }
});

// Paper cannot be unfolded. A row's steps stay as they are, since they run to pages.
let openedToPrint = [];
addEventListener("beforeprint", () => {
  openedToPrint = all(document, "section > details:not([open])");
  for (const fold of openedToPrint) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of openedToPrint) fold.open = false;
});
