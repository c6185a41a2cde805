// One selected design drives the page. A budget, a price or a click selects it. Text is never parsed as HTML.
async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

unpacked(byId("data").textContent).then((data) => {
  const { designs, today, recommended, asked, files } = data;
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const fields = ["budget", "target", "price"].map(byId).filter(Boolean), slider = byId("slider");
  const cards = byId("cards") ? [...byId("cards").content.children] : [];
  const priced = (value) => amount(value) + (data.currency ? ` ${data.currency}` : "");
  const money = (value) => (Math.abs(value) >= 100 ? Math.round(value).toLocaleString("en-US") : amount(+value.toPrecision(3) || 0));
  const ROWS_SHOWN = 12, ROUNDING = 1e-9;

  // All that the page shows follows from this state, which the browser's history keeps for Back and for a reload.
  const start = {
    texts: Object.fromEntries(fields.map(({ id }) => [id, `${asked[id] ?? ""}`])),
    index: recommended, price: asked.price, verdict: "", message: "", invalid: null,
  };
  let state = start;

  // The rule of `simrap run`: the least cost in all at a price, else the cheapest for a target, else the best for a budget.
  function answer({ budget, target, price }) {
    const fits = (design) => (budget === null || design.cost <= budget) && (target === null || design.loss <= (1 - target) * (1 + ROUNDING));
    const eligible = [...designs.keys()].filter((index) => fits(designs[index]));
    if (!eligible.length) return null;
    if (price === null) return target === null ? eligible.at(-1) : eligible[0];
    const gains = (next, best) => price * (best.exposure - next.exposure) > (next.outlay - best.outlay) * (1 + ROUNDING);
    return eligible.reduce((best, index) => (gains(designs[index], designs[best]) ? index : best));
  }

  function reason({ budget, target, price }) {
    const within = budget === null ? "" : ` for a budget of ${priced(budget)}`;
    const reaching = target === null ? "" : ` that reaches ${target}`;
    if (price !== null) return `the cost-optimal design${reaching} at a price of ${priced(price)}${within && `,${within}`}`;
    return target === null ? `the best design${within}` : `the cheapest design${reaching}${within}`;
  }

  // Where this front cannot tell for sure what a new run with the same question would recommend.
  function caveats(question, index) {
    const { budget, price } = question, found = [], last = designs.length - 1;
    const unlimited = answer({ ...question, budget: null });
    if (data.costLimit !== null && (budget === null ? index === last : budget > data.costLimit)) {
      found.push(`The search ended at a cost of ${priced(data.costLimit)}; a run with a larger budget may find a better design.`);
    } else if (data.hasRunningCosts && budget !== null && budget !== asked.budget && index !== unlimited) {
      found.push("This front ranks designs by their cost of ownership, so a run with this budget may find a slightly better one.");
    }
    if (!data.isProven) found.push("The front is not proven, so a new run may choose another design.");
    return price !== null && data.priceNote ? [...found, data.priceNote] : found;
  }

  function fault(field) {
    const value = field.valueAsNumber;
    if (field.validity.badInput) return `The ${field.id} must be a number.`;
    if (value < 0) return `The ${field.id} cannot be negative.`;
    return field.id === "target" && (value === 0 || value >= 1) ? "The target must lie between 0 and 1." : "";
  }

  // The state that the fields ask for, after an edit of one. A question with no answer leaves the design as it is.
  function asking(edited) {
    const texts = Object.fromEntries(fields.map((field) => [field.id, field.value]));
    const refused = (field, message) => ({ ...state, texts, invalid: field.id, message: `${message} The page still shows the design that was selected before.` });
    const faulty = fields.find(fault);
    if (faulty) return refused(faulty, fault(faulty));

    const question = { target: null, ...Object.fromEntries(fields.map((field) => [field.id, field.value === "" ? null : field.valueAsNumber])) };
    const emptied = edited.value === "" ? [`No ${edited.id} is given.`] : [];
    if (Object.values(question).every((value) => value === null)) {
      return { ...start, texts, message: `${emptied} Enter a budget or a price; until then the page shows the recommended design.` };
    }
    if (Object.entries(question).every(([key, value]) => value === asked[key]) && data.isByTheRule) return { ...start, texts, message: `${emptied}` };
    const index = answer(question), cheapest = designs.reduce((least, design) => Math.min(least, design.cost), Infinity);
    if (index === null) {
      const isShort = question.budget !== null && question.budget < cheapest;
      return refused(byId(isShort ? "budget" : "target"), isShort ? `No design fits this budget; the cheapest costs ${priced(cheapest)}.` : "No design within the budget reaches this target.");
    }
    const message = [...emptied, ...caveats(question, index)].join(" ");
    return { texts, index, price: question.price ?? asked.price, verdict: `It is ${reason(question)}.`, message, invalid: null };
  }

  function picked(index) {
    if (index === recommended) return start;
    const texts = Object.fromEntries(fields.map(({ id }) => [id, ""]));
    return { ...start, texts, index, verdict: `It is design ${amount(index + 1)} of ${amount(designs.length)}, picked on the chart.` };
  }

  // Each design names the parts in which it differs from the one before it.
  function partsOf(index) {
    const slots = [];
    for (const design of designs.slice(0, index + 1)) for (const number of design.parts) slots[files.parts[number].slot] = files.parts[number];
    return slots.filter(Boolean);
  }

  function showPurchases(index) {
    const bought = partsOf(index).filter((part) => part.purchase).sort((one, other) => other.cost - one.cost);
    const tables = byId("purchase-table").content.cloneNode(true), [first, rest] = all("tbody", tables), blank = first.rows[0];
    const rows = bought.map(({ purchase }) => {
      const row = blank.cloneNode(true);
      purchase.forEach((text, column) => (row.cells[column].textContent = text));
      return row;
    });
    first.replaceChildren(...rows.slice(0, ROWS_SHOWN));
    rest.replaceChildren(...rows.slice(ROWS_SHOWN));
    if (rows.length > ROWS_SHOWN) tables.querySelector("summary").textContent = `${amount(rows.length - ROWS_SHOWN)} more`;
    else tables.querySelector("details").remove();
    byId("other-purchases").replaceChildren(rows.length ? tables : "Nothing.");
  }

  function showCosts(design, price) {
    const downtime = (one) => (price ?? 0) * one.exposure, total = (one) => one.outlay + downtime(one);
    const margin = (one) => (one.margin && price === asked.price ? ` ± ${money(one.margin)}` : "");
    const write = (selector, text) => {
      for (const row of all(`.beside ${selector}`)) [today, design].filter(Boolean).forEach((one, column) => (row.cells[column + 1].textContent = text(one)));
    };
    fillLastColumn("costs", design.ownership);
    write(".downtime", (one) => money(downtime(one)));
    write(".total", (one) => money(total(one)) + margin(one));
    write(".npv", (one) => (one === today ? "-" : money(total(today) - total(one))));
    byId("priced").hidden = price === null;
    byId("price-used").textContent = priced(price ?? 0);
  }

  function fillLastColumn(table, texts) {
    texts.forEach((text, row) => (byId(table).tBodies[0].rows[row].lastElementChild.textContent = text));
  }

  function showQuestion({ texts, invalid, message }, edited) {
    for (const field of fields) {
      if (!edited) field.value = texts[field.id];
      field.setAttribute("aria-invalid", field.id === invalid);
    }
    const hasPrice = +texts.price > 0;
    if (document.activeElement !== slider || !edited) slider.value = hasPrice ? Math.log10(texts.price) : texts.price ? slider.min : (+slider.min + +slider.max) / 2;
    slider.classList.toggle("unset", texts.price === "");
    byId("message").textContent = message;
    byId("message").className = invalid ? "warning" : "note";
  }

  function show(next, edited = null) {
    const { index, price, verdict } = (state = next), design = designs[index];
    const isRecommended = index === recommended && price === asked.price;
    showQuestion(state, edited);
    byId("decision").textContent = design.finding;
    byId("verdict").textContent = `${index === recommended ? "This is the recommended design" : "This is not the recommended design"}. ${verdict}`;
    byId("total").textContent = priced(design.cost);
    fillLastColumn("results", design.results);
    if (byId("costs")) showCosts(design, price);
    if (!isRecommended) showPurchases(index);
    all(".if-recommended").forEach((one) => (one.hidden = !isRecommended));
    all(".if-another").forEach((one) => (one.hidden = isRecommended));
    byId("reason").hidden = Boolean(verdict);
    byId("other-reason").hidden = !verdict;
    all(".role").forEach((one) => (one.textContent = index === recommended ? "Recommended" : "Selected"));
    all(".role-in-words").forEach((one) => (one.textContent = index === recommended ? "recommended" : "selected"));
    all("#break-even tbody tr").forEach((row, place) => row.classList.toggle("picked", data.chart.buys[place] === index));
    byId("chosen")?.firstElementChild.replaceChildren(...design.cards.map((number) => cards[number].cloneNode(true)));
    chart.mark(index);
  }

  // A browser limits how often its history may be written, so a burst of changes is written at its start and its end.
  let pause = null;
  function remember() {
    const write = () => history.replaceState({ run: data.stamp, state }, "");
    if (pause === null) write();
    clearTimeout(pause);
    pause = setTimeout(() => (write(), (pause = null)), 100);
  }

  function select(next, edited = null) {
    show(next, edited);
    remember();
  }

  // A link within the page begins an entry of the history with no state, and keeps the selection.
  function restore() {
    if (history.state?.run === data.stamp) show(history.state.state);
    else select(state);
  }

  // The slider reaches a little beyond the prices at which the cheapest and the dearest design are cost-optimal.
  function setSlider() {
    const breakEven = (cheap, dear) => (dear.outlay - cheap.outlay) / (cheap.exposure - dear.exposure);
    const prices = designs.flatMap((one) => [breakEven(designs[0], one), breakEven(one, designs.at(-1))]);
    const logs = [...prices, asked.price].filter((price) => price > 0 && price < Infinity).map(Math.log10);
    slider.min = logs.reduce((a, b) => Math.min(a, b), logs[0] ?? 0) - 0.5;
    slider.max = logs.reduce((a, b) => Math.max(a, b), logs[0] ?? 0) + 0.5;
  }

  function fileOf(kind) {
    const joined = (key) => files[key] + partsOf(state.index).map((part) => part[key]).join("");
    if (kind === "study") return `# ${designs[state.index].finding.replace(/\p{Cc}/gu, " ")}\n${files.comment}${joined("toml")}`;
    return `\ufeff${kind === "front" ? files.front : joined("csv")}`;
  }

  function offer(link) {
    const kind = link.dataset.file;
    if (kind === "picture") return void (link.href = byId("still").querySelector("image").getAttribute("href"));
    const write = () => {
      URL.revokeObjectURL(link.href);
      link.href = URL.createObjectURL(new Blob([fileOf(kind)], { type: kind === "study" ? "application/toml" : "text/csv" }));
    };
    for (const event of ["click", "contextmenu", "auxclick"]) link.addEventListener(event, write);
  }

  const chart = frontChart(data, (index) => select(picked(index)));
  setSlider();
  all("a[data-file]").forEach(offer);
  for (const field of fields) {
    field.addEventListener("input", () => select(asking(field), field));
    field.addEventListener("change", () => field.value === state.texts[field.id] || select(asking(field), field));
  }
  slider.addEventListener("input", () => {
    const field = byId("price");
    field.value = +(10 ** slider.value).toPrecision(3);
    select(asking(field), field);
  });
  byId("question").addEventListener("submit", (event) => event.preventDefault());
  all("button.recommend").forEach((button) => button.addEventListener("click", () => select(start)));
  addEventListener("popstate", restore);
  addEventListener("pageshow", restore);
  byId("question").hidden = designs.length < 2;
  byId("take").hidden = false;
  restore();
});
