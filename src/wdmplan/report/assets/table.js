// Lists that show a page at a time, and tables that also sort and filter.

const pagers = new Set();

/** Calls `draw` with the items of the page in view, or with the first `printed` for the printer. */
function pager({ size, printed, draw, onFilter }) {
  let items = [];
  let start = 0;
  const range = html("span");
  const turn = (label, sign, step) =>
    html("button", { class: "controls", "aria-label": label, click: () => show(start + step) }, sign);
  const back = turn("Previous page", "‹", -size);
  const forth = turn("Next page", "›", size);
  const words = (event) => event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
  const filter = html("input", {
    class: "controls", type: "search", placeholder: "Filter", "aria-label": "Filter",
    input: (event) => onFilter(words(event)),
  });

  function paint(from, count) {
    const part = items.slice(from, from + count);
    range.textContent = part.length
      ? `${figure(from + 1)}–${figure(from + part.length)} of ${figure(items.length)}`
      : "None";
    draw(part);
  }

  function show(from) {
    start = from;
    back.disabled = start === 0;
    forth.disabled = start + size >= items.length;
    paint(start, size);
  }

  const self = {
    bar: html("div", { class: "bar" }, onFilter ? filter : [], range, back, forth),
    set(all) { items = all; show(0); },
    refresh: () => show(start),
    print: () => paint(0, printed),
  };
  pagers.add(self);
  return self;
}

const collator = new Intl.Collator("en", { numeric: true });

/** A column is [title, value of a row, format]. Those with a format hold numbers. */
function table(parent, rows, allColumns, { pick, size = 12, printed = 200 }) {
  const columns = allColumns.filter(([, value]) => !rows.length || rows.some((row) => value(row) != null));
  const text = ([, value, format], row) => (value(row) == null ? "" : (format ?? String)(value(row)));
  const align = ([, , format]) => (format ? { class: "number" } : {});
  const body = html("tbody");
  let ordered = rows;
  let words = [];

  function line(row) {
    const cells = columns.map((column) => html("td", align(column), text(column, row)));
    if (!pick) return html("tr", {}, cells);
    const choose = () => {
      select(pick(row));
      document.getElementById("network").scrollIntoView({ block: "nearest" });
    };
    const keydown = (event) => event.key === "Enter" && choose();
    const chosen = pick(row) === selection.item ? "chosen" : "";
    return html("tr", { class: chosen, tabindex: 0, click: choose, keydown }, cells);
  }

  const texts = new Map();
  function matches(row) {
    if (!texts.has(row)) texts.set(row, columns.map((column) => text(column, row)).join(" ").toLowerCase());
    return words.every((word) => texts.get(row).includes(word));
  }

  const update = () => pages.set(words.length ? ordered.filter(matches) : ordered);
  const pages = pager({
    size, printed,
    draw: (part) => body.replaceChildren(...part.map(line)),
    onFilter(typed) { words = typed; update(); },
  });

  function sort(header, [, value, format]) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = format ? (a, b) => a - b : collator.compare;
    ordered = rows
      .map((row) => [value(row) ?? "", row])
      .sort(([a], [b]) => sign * compare(a, b))
      .map(([, row]) => row);
    update();
  }

  const headers = columns.map((column, at) =>
    html("th", { ...align(column), click: () => sort(headers[at], column) }, html("button", {}, column[0])));
  const grid = html("table", {}, html("thead", {}, html("tr", {}, headers)), body);
  parent.append(pages.bar, html("div", { class: "scroll" }, grid));
  update();
  return pages;
}
