// Joins the report's tables, charts and matrices to pages that are drawn after they have loaded.
const activated = new WeakSet();

function activate(selector, start) {
  for (const node of all(document, selector)) {
    // What lies within a row that was opened has been started by that row's own table.
    if (activated.has(node) || node.closest(".detail")) continue;
    activated.add(node);
    start(node);
  }
}

new MutationObserver(() => {
  activate(".report .listing", (node) => new Listing(node));
  activate(".report [data-plot]", drawPlot);
}).observe(document.documentElement, { childList: true, subtree: true });

document.addEventListener("click", (event) => {
  const cell = event.target.closest(".matrix button");
  if (cell) location.href = `/assets?${new URLSearchParams({ cell: cell.dataset.cell, title: cell.title })}`;
});

// The token is now in a cookie, and is kept out of the browser's history and bookmarks.
if (location.search.startsWith("?token=")) history.replaceState(null, "", location.pathname);

window.workbench = {
  rowSource: (table, only, counter) => ({
    async getRows(asked) {
      const { startRow: start, endRow, sortModel: sort, filterModel: filters } = asked;
      const response = await fetch(`/rows/${table}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ ...only, start, count: endRow - start, sort, filters }),
      });
      if (!response.ok) return asked.failCallback();
      const { rows, total } = await response.json();
      const words = `${counted(total)} row${total === 1 ? "" : "s"}. Click one, or press Enter, to open it.`;
      document.getElementById(counter).textContent = words;
      asked.successCallback(rows, total);
    },
  }),
  rowOpener: (page) => ({ data, event }) => {
    if (data && (event.key ?? "Enter") === "Enter") {
      location.href = `${page}?${new URLSearchParams({ name: data.id })}`;
    }
  },
};
