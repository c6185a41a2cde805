// The chart of the front, drawn at the width that it has. It reports a click or a key, and marks the design that it is told to.
const byId = (id) => document.getElementById(id);
const amount = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 12 });

function frontChart({ designs, today, recommended, chart: { exact, buys, xLabel, yLabels, scale } }, pick) {
  const [plot, tip, plain] = ["plot", "tip", "plain"].map(byId);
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

  function logTicks([low, high], most) {
    const decades = Array.from({ length: Math.ceil(high) - Math.floor(low) + 1 }, (_, i) => Math.floor(low) + i);
    const within = (some) => some.filter((t) => Math.log10(t) >= low && Math.log10(t) <= high);
    const fine = within(decades.flatMap((d) => [1, 2, 5].map((m) => Number(`${m}e${d}`))));
    if (fine.length < 3) return ticks([10 ** low, 10 ** high], most);
    const step = Math.ceil(decades.length / most);
    return fine.length <= most + 2 ? fine : within(decades.filter((d) => d % step === 0).map((d) => Number(`1e${d}`)));
  }

  function draw() {
    const width = plot.parentElement.clientWidth, height = Math.round(Math.min(400, Math.max(280, 0.66 * width)));
    const all = [...designs, ...exact, ...(today ? [today] : [])];
    const least = all.reduce((low, p) => (p.loss > 0 ? Math.min(low, p.loss) : low), 1);
    const level = (loss) => (plain.checked ? 1 - loss : Math.log10(scale * Math.max(loss, least / 3)));
    const xRange = range(all.map((p) => p.outlay)), yRange = range(all.map((p) => level(p.loss)));
    const yTicks = plain.checked ? ticks(yRange, 7).filter((t) => t >= 0 && t <= 1) : logTicks(yRange, 7);
    const tickText = (t) => (t && t < 1e-4 ? t.toExponential() : amount(t));
    const [left, right, top, bottom] = [30 + 7.5 * Math.max(...yTicks.map((t) => tickText(t).length), 1), width - 8, 8, height - 42];
    const x = (cost) => left + ((cost - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
    const y = (value) => Math.min(bottom, Math.max(top, bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top)));
    const at = (p) => [+x(p.outlay).toFixed(1), +y(level(p.loss)).toFixed(1)];
    const stairs = (some) => some.map(at).map(([a, b], i) => (i ? `H${a}V${b}` : `M${a} ${b}`)).join("");

    plot.replaceChildren();
    plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const tick of ticks(xRange, Math.max(3, Math.floor(width / 85)))) {
      add("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` });
      add("text", { x: Math.min(x(tick), width - 3.8 * amount(tick).length), y: bottom + 17, "text-anchor": "middle" }, amount(tick));
    }
    for (const tick of yTicks) {
      const place = y(plain.checked ? tick : Math.log10(tick));
      add("path", { class: "grid", d: `M${left} ${place}H${right}` });
      add("text", { x: left - 7, y: place + 4, "text-anchor": "end" }, tickText(tick));
    }
    add("text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, xLabel);
    add("text", { transform: `translate(12 ${bottom / 2}) rotate(-90)`, "text-anchor": "middle" }, yLabels[+plain.checked]);
    places = designs.map(at);
    if (exact.length) add("path", { class: "exact", d: stairs(exact) });
    add("path", { class: "steps", d: stairs(designs) });
    add("path", { class: "dots", "stroke-width": designs.length > 200 ? 2.5 : 6, d: places.map(([a, b]) => `M${a} ${b}h0`).join("") });
    const bars = designs.filter((p) => p.interval).map((p) => `M${x(p.outlay)} ${y(level(p.interval[0]))}V${y(level(p.interval[1]))}`);
    add("path", { class: "intervals", d: bars.join("") });
    const size = buys.length > 30 ? 3 : 5;
    add("path", { class: "buys", d: buys.map((place) => `M${places[place]}m${-size} 0l${size} ${size} ${size} ${-size} ${-size} ${-size}z`).join("") });
    if (today) add("path", { class: "today", d: `M${at(today)}m-6 -6l12 12m0 -12l-12 12` });
    add("path", { class: "recommended", d: `M${places[recommended]}m-6 -6h12v12h-12z` });
    move((selectedMark = add("circle", { class: "selected", r: 11 })), selected);
    hoverMark = add("circle", { class: "hovered", r: 6, visibility: "hidden" });
  }

  function move(mark, index) {
    mark.setAttribute("cx", places[index][0]);
    mark.setAttribute("cy", places[index][1]);
  }

  function nearest(event) {
    const box = plot.getBoundingClientRect();
    const distances = places.map(([a, b]) => Math.hypot(a - event.clientX + box.left, b - event.clientY + box.top));
    const closest = distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
    return distances[recommended] < distances[closest] + 1 && distances[recommended] < 2 ? recommended : closest; // many designs may share its pixel
  }

  function hover(index) {
    const [a, b] = places[index];
    move(hoverMark, index);
    hoverMark.setAttribute("visibility", "visible");
    tip.textContent = designs[index].tip;
    tip.hidden = false;
    tip.style.left = `${Math.max(0, Math.min(a + 12, plot.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${b + 14 + tip.offsetHeight < plot.clientHeight ? b + 14 : b - 14 - tip.offsetHeight}px`;
  }

  plot.addEventListener("pointermove", (event) => hover(nearest(event)));
  plot.addEventListener("click", (event) => pick(nearest(event)));
  plot.addEventListener("pointerleave", () => {
    tip.hidden = true;
    hoverMark.setAttribute("visibility", "hidden");
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -designs.length, End: designs.length }[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    pick(Math.max(0, Math.min(designs.length - 1, selected + step)));
  });
  plain.addEventListener("change", draw);
  addEventListener("resize", draw);
  byId("still").hidden = true;
  byId("explorer").hidden = false;
  draw();
  return { mark: (index) => move(selectedMark, (selected = index)) };
}
