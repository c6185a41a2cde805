// The front: drawn at the width that it has, with the nearest design under the pointer. Text is never parsed as HTML.
(() => {
  const byId = (id) => document.getElementById(id);
  const { points, recommended, exact, nines } = JSON.parse(byId("data").textContent);
  const [plot, tip, chosen, toggle] = ["plot", "tip", "chosen", "nines"].map(byId);
  const blocks = [...byId("blocks").content.children];
  const amount = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 12 });
  let places = [], selected = recommended, hoverMark, selectedMark;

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

  function draw() {
    const width = plot.parentElement.clientWidth, height = Math.round(Math.min(420, Math.max(280, 0.5 * width)));
    const least = points.reduce((low, p) => (p.down > 0 ? Math.min(low, p.down) : low), 1);
    const level = (down) => (toggle.checked ? -Math.log10(Math.max(down, least / 3)) : 1 - down);
    const xRange = range([...points, ...exact].map((p) => p.cost)), yRange = range([...points, ...exact].map((p) => level(p.down)));
    const inRange = (t) => t >= 0 && (toggle.checked || t <= 1);
    const yTicks = ticks(yRange, 7).filter(inRange);
    const [left, right, top, bottom] = [30 + 7.5 * Math.max(...yTicks.map((t) => amount(t).length), 1), width - 8, 8, height - 42];
    const x = (cost) => left + ((cost - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
    const y = (value) => Math.min(bottom, Math.max(top, bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top)));
    const at = (p) => [+x(p.cost).toFixed(1), +y(level(p.down)).toFixed(1)];
    const stairs = (some) => some.map(at).map(([a, b], i) => (i ? `H${a}V${b}` : `M${a} ${b}`)).join("");

    plot.replaceChildren();
    plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const tick of ticks(xRange, Math.max(3, Math.floor(width / 110)))) {
      add("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` });
      add("text", { x: Math.min(x(tick), width - 3.6 * amount(tick).length), y: bottom + 17, "text-anchor": "middle" }, amount(tick));
    }
    for (const tick of yTicks) {
      add("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` });
      add("text", { x: left - 7, y: y(tick) + 4, "text-anchor": "end" }, amount(tick));
    }
    add("text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, "Cost");
    add("text", { transform: `translate(12 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, toggle.checked ? "Nines (3 is 99.9 %)" : "Availability");
    places = points.map(at);
    if (exact.length) add("path", { class: "exact", d: stairs(exact) });
    add("path", { class: "steps", d: stairs(points) });
    add("path", { class: "dots", "stroke-width": points.length > 200 ? 2.5 : 6, d: places.map(([a, b]) => `M${a} ${b}h0`).join("") });
    const bars = points.filter((p) => p.interval).map((p) => `M${x(p.cost)} ${y(level(p.interval[0]))}V${y(level(p.interval[1]))}`);
    add("path", { class: "intervals", d: bars.join("") });
    move(add("circle", { class: "recommended", r: 8 }), recommended);
    move((selectedMark = add("circle", { class: "selected", r: 4.5 })), selected);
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
    tip.textContent = `Cost ${amount(point.cost)}\nAvailability ${point.up}\nDown ${point.year} a year`;
    tip.hidden = false;
    tip.style.left = `${Math.max(0, Math.min(a + 12, plot.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${b + 14 + tip.offsetHeight < plot.clientHeight ? b + 14 : b - 14 - tip.offsetHeight}px`;
  }

  function select(index) {
    const point = points[(selected = index)];
    move(selectedMark, index);
    chosen.firstChild.textContent = `Design ${index + 1} of ${points.length}: cost ${amount(point.cost)}${point.uses}, ` +
      `availability ${point.up} (${point.by}), down ${point.year} a year.`;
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
  toggle.checked = nines;
  toggle.addEventListener("change", draw);
  addEventListener("resize", draw);
  byId("explorer").hidden = false;
  draw();
})();
