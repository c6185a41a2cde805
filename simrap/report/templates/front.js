// The front: drawn at the width that it has, with the nearest design under the pointer. Text is never parsed as HTML.
(() => {
  const byId = (id) => document.getElementById(id);
  const { points, recommended, exact, buys, label, axes, scale, has, price, worth } = JSON.parse(byId("data").textContent);
  const [plot, tip, chosen, plain, field, slider] = ["plot", "tip", "chosen", "plain", "price", "slider"].map(byId);
  const blocks = [...byId("blocks").content.children];
  const amount = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 12 });
  let places = [], selected = recommended, best = recommended, hoverMark, selectedMark, bestMark;

  function add(tag, attributes, text = "") {
    const element = document.createElementNS(plot.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return plot.appendChild(element);
  }

  function range(values) {
    const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
    const margin = 0.04 * (high - low) || 0.05 * Math.abs(high) || 1;
    return [low - margin, high + margin];
  }

  function ticks([low, high], most) {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = [1, 2, 5, 10].map((m) => m * power).find((s) => (high - low) / s <= most);
    const first = Math.ceil(low / step);
    return Array.from({ length: most + 1 }, (_, i) => +((first + i) * step).toPrecision(14)).filter((t) => t <= high);
  }

  function logTicks([low, high], most) {
    const decades = Array.from({ length: Math.ceil(high) - Math.floor(low) + 1 }, (_, i) => Math.floor(low) + i);
    const within = (some) => some.filter((t) => Math.log10(t) >= low && Math.log10(t) <= high);
    const fine = within(decades.flatMap((d) => [1, 2, 5].map((m) => Number(`${m}e${d}`))));
    if (fine.length < 3) return ticks([10 ** low, 10 ** high], most);
    const step = Math.ceil(decades.length / most);
    return fine.length <= most + 2 ? fine : within(decades.filter((d) => d % step === 0).map((d) => Number(`1e${d}`)));
  }

  function draw() {
    const width = plot.parentElement.clientWidth, height = Math.round(Math.min(420, Math.max(280, 0.5 * width)));
    const least = points.reduce((low, p) => (p.down > 0 ? Math.min(low, p.down) : low), 1);
    const level = (down) => (plain.checked ? 1 - down : Math.log10(scale * Math.max(down, least / 3)));
    const xRange = range([...points, ...exact].map((p) => p.outlay)), yRange = range([...points, ...exact].map((p) => level(p.down)));
    const yTicks = plain.checked ? ticks(yRange, 7).filter((t) => t >= 0 && t <= 1) : logTicks(yRange, 7);
    const tickText = (t) => (t && t < 1e-4 ? t.toExponential() : amount(t));
    const [left, right, top, bottom] = [30 + 7.5 * Math.max(...yTicks.map((t) => tickText(t).length), 1), width - 8, 8, height - 42];
    const x = (cost) => left + ((cost - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
    const y = (value) => Math.min(bottom, Math.max(top, bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top)));
    const at = (p) => [+x(p.outlay).toFixed(1), +y(level(p.down)).toFixed(1)];
    const stairs = (some) => some.map(at).map(([a, b], i) => (i ? `H${a}V${b}` : `M${a} ${b}`)).join("");

    plot.replaceChildren();
    plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const tick of ticks(xRange, Math.max(3, Math.floor(width / 110)))) {
      add("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` });
      add("text", { x: Math.min(x(tick), width - 3.6 * amount(tick).length), y: bottom + 17, "text-anchor": "middle" }, amount(tick));
    }
    for (const tick of yTicks) {
      const place = y(plain.checked ? tick : Math.log10(tick));
      add("path", { class: "grid", d: `M${left} ${place}H${right}` });
      add("text", { x: left - 7, y: place + 4, "text-anchor": "end" }, tickText(tick));
    }
    add("text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, label);
    add("text", { transform: `translate(12 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, axes[+plain.checked]);
    places = points.map(at);
    if (exact.length) add("path", { class: "exact", d: stairs(exact) });
    add("path", { class: "steps", d: stairs(points) });
    add("path", { class: "dots", "stroke-width": points.length > 200 ? 2.5 : 6, d: places.map(([a, b]) => `M${a} ${b}h0`).join("") });
    const bars = points.filter((p) => p.interval).map((p) => `M${x(p.outlay)} ${y(level(p.interval[0]))}V${y(level(p.interval[1]))}`);
    add("path", { class: "intervals", d: bars.join("") });
    const size = buys.length > 30 ? 3.5 : 6;
    add("path", { class: "buys", d: buys.map(({ place }) => `M${places[place]}m${-size} 0l${size} ${size} ${size} ${-size} ${-size} ${-size}z`).join("") });
    move((bestMark = add("circle", { class: "recommended", r: 10 })), best);
    move((selectedMark = add("circle", { class: "selected", r: 3 })), selected);
    hoverMark = add("circle", { class: "hovered", r: 6, visibility: "hidden" });
  }

  function move(mark, index) {
    mark.setAttribute("cx", places[index][0]);
    mark.setAttribute("cy", places[index][1]);
  }

  function nearest(event) {
    const box = plot.getBoundingClientRect();
    const distances = places.map(([a, b]) => Math.hypot(a - event.clientX + box.left, b - event.clientY + box.top));
    return distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
  }

  function hover(index) {
    const point = points[index], [a, b] = places[index];
    move(hoverMark, index);
    hoverMark.setAttribute("visibility", "visible");
    tip.textContent = `${point.costs.replaceAll(", ", "\n")}\n${point.loss}`;
    tip.hidden = false;
    tip.style.left = `${Math.max(0, Math.min(a + 12, plot.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${b + 14 + tip.offsetHeight < plot.clientHeight ? b + 14 : b - 14 - tip.offsetHeight}px`;
  }

  function select(index) {
    const point = points[(selected = index)];
    move(selectedMark, index);
    chosen.firstChild.textContent = `Design ${index + 1} of ${points.length}: ${point.costs}; ${point.figure}.`;
    chosen.lastChild.replaceChildren(...point.blocks.map((number) => blocks[number].cloneNode(true)));
    chosen.hidden = false;
  }

  plot.addEventListener("pointermove", (event) => hover(nearest(event)));
  plot.addEventListener("click", (event) => select(nearest(event)));
  plot.addEventListener("pointerleave", () => {
    tip.hidden = true;
    hoverMark.setAttribute("visibility", "hidden");
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -points.length, End: points.length }[event.key];
    if (!step) return;
    event.preventDefault();
    select(Math.max(0, Math.min(points.length - 1, selected + step)));
  });

  // The cheapest in all at this price of downtime; at a break-even price, the cheaper to own.
  function recommend(value) {
    const row = buys.findIndex((buy) => buy.high === null || value <= buy.high * (1 + 1e-9)), buy = buys[row], point = points[buy.place];
    const total = worth ? `, for a life-cycle cost of ${amount(Math.round(buy.outlay + value * worth * buy.loss))}` : "";
    byId("verdict").textContent = `the best buy costs ${amount(buy.cost)} and ${has} ${point.loss}${total}.`;
    document.querySelectorAll("#break-even tbody tr").forEach((line, i) => line.classList.toggle("picked", i === row));
    return buy.place;
  }

  function follow(value) {
    move(bestMark, (best = recommend(value)));
    select(best);
  }

  function offerPrices() {
    const own = buys.find((buy) => buy.place >= recommended) ?? buys.at(-1);
    const middle = own.high === null ? 3 * own.low : own.low ? Math.sqrt(own.low * own.high) : own.high / 3;
    const rounded = +middle.toPrecision(2), first = price ?? (rounded > own.low && !(own.high && rounded > own.high) ? rounded : middle);
    slider.min = Math.log10(Math.min(buys[1].low / 5, first || Infinity));
    slider.max = Math.log10(Math.max(buys.at(-1).low * 5, first));
    [field.value, slider.value] = [first, first ? Math.log10(first) : slider.min];
    recommend(first);
    slider.addEventListener("input", () => follow((field.value = +(10 ** slider.value).toPrecision(3))));
    field.addEventListener("input", () => {
      if (!(field.valueAsNumber >= 0)) return;
      slider.value = field.valueAsNumber ? Math.log10(field.valueAsNumber) : slider.min;
      follow(field.valueAsNumber);
    });
  }

  if (buys.length > 1) offerPrices();
  plain.addEventListener("change", draw);
  addEventListener("resize", draw);
  byId("explorer").hidden = false;
  draw();
})();
