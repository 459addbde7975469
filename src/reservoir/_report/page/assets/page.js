const { config, charts } = JSON.parse(document.getElementById("drawn").textContent);

function unpack(columns) {
  return columns[0].values.map((_, row) =>
    Object.fromEntries(columns.map(({ name, levels, values }) => [name, levels ? levels[values[row]] : values[row]])),
  );
}

// A spreadsheet would run text that starts like a formula. An apostrophe keeps it text.
function csvField(value) {
  if (typeof value !== "string") return value ?? "";
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return `"${inert.replaceAll('"', '""')}"`;
}

function download(title, names, rows) {
  const lines = [names, ...rows.map((row) => names.map((name) => row[name]))];
  const text = lines.map((line) => line.map(csvField).join(",") + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.download = `${title.toLowerCase().match(/[\p{L}\p{N}]+/gu).join("-").slice(0, 80)}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A mark's datum also holds Vega's own working, which is left out.
function tooltip(names, datum, escape) {
  const own = names.filter((name) => name in datum);
  const shown = (value) =>
    typeof value === "number" ? value.toLocaleString("en", { maximumSignificantDigits: 6, useGrouping: Math.abs(value) >= 1e4 }) : value;
  return (own.length ? own : Object.keys(datum))
    .filter((name) => datum[name] !== null && datum[name] !== "")
    .map((name) => `${escape(name)}: <b>${escape(String(shown(datum[name])))}</b>`)
    .join("\n");
}

function mount(figure, { title, spec, columns, others }) {
  const rows = unpack(columns);
  const names = columns.map(({ name }) => name).filter((name) => !name.startsWith("_"));
  const drawing = figure.querySelector(".drawing");
  const selectors = [...figure.querySelectorAll("select")];
  const showOthers = figure.closest("section").querySelector(".others");
  let drawn, width;

  // Each selector offers only what those before it leave.
  function chosenRows() {
    const shown = showOthers?.checked ? rows : rows.filter((row) => !others.includes(row.Policy));
    return selectors.reduce((left, selector) => {
      const before = selector.value;
      const options = [...new Set(left.map((row) => String(row[selector.name])))];
      selector.replaceChildren(...options.map((text) => new Option(text, text, false, text === before)));
      return left.filter((row) => String(row[selector.name]) === selector.value);
    }, shown);
  }

  async function draw() {
    width = figure.clientWidth;
    const single = "mark" in spec || "layer" in spec;
    drawn?.finalize();
    drawn = await vegaEmbed(
      drawing,
      { ...(single ? { height: 220, ...spec, width } : spec), datasets: { rows: structuredClone(chosenRows()) } },
      {
        mode: "vega-lite",
        config,
        renderer: "svg",
        actions: false,
        // Errors only: Vega warns of any layer that a selection leaves empty.
        logLevel: 1,
        // Set after compiling, since Vega-Lite warns of any fit to the width alone.
        patch: (compiled) => (single ? { ...compiled, autosize: { type: "fit-x", contains: "padding" } } : compiled),
        tooltip: { formatTooltip: (datum, escape) => tooltip(names, datum, escape) },
      },
    );
  }

  for (const selector of selectors) selector.addEventListener("change", draw);
  if (others.length) showOthers.addEventListener("change", draw);
  figure.querySelector("button").addEventListener("click", () => download(title, names, rows));
  addEventListener("resize", () => drawn && figure.clientWidth !== width && draw());
  return draw();
}

// Side by side, charts start at one height however long their captions and keys are.
function align(figures) {
  const keys = figures.map((figure) => figure.querySelector(".key"));
  for (const key of keys) key.style.marginBottom = "";
  const places = figures.map((figure, index) => [figure.offsetTop, keys[index].getBoundingClientRect().bottom]);
  places.forEach(([top, end], index) => {
    const lowest = Math.max(...places.filter(([other]) => other === top).map(([, other]) => other));
    keys[index].style.marginBottom = `${5 + lowest - end}px`;
  });
}

// Long tables are printed only if the reader has opened them.
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open ||= folded.querySelectorAll("tr").length < 20;
});

for (const button of document.querySelectorAll("button.print")) {
  button.addEventListener("click", () => {
    document.body.classList.add("sheet-alone");
    print();
  });
}
addEventListener("afterprint", () => document.body.classList.remove("sheet-alone"));

const figures = [...document.querySelectorAll("figure")];
for (const [index, figure] of figures.entries()) {
  await mount(figure, charts[index]).catch((error) => {
    figure.querySelector(".drawing").textContent = "This chart could not be drawn. Its data can still be downloaded.";
    console.error(charts[index].title, error);
  });
  // Lets the page be read while the rest is drawn.
  await new Promise((resolve) => setTimeout(resolve));
}
align(figures);
for (const event of ["resize", "change"]) addEventListener(event, () => align(figures));
document.body.dataset.drawn = "all";
