// @ts-check
"use strict";

/**
 * @typedef {[number, number]} Point
 * @typedef {{from: string, to: string, lines: string[], points: Point[]}} Track
 * @typedef {{object: ?string, message: string, hint: string}} Warning
 * @typedef {{stations: {id: string, x: number, y: number}[], tracks: Track[], warnings: Warning[],
 *            lines: {name: string, colour: string}[]}} Report
 * @typedef {{svg: string, report: Report, summary: string}} Drawing
 * @typedef {{stamp: string, name: string, names: string[], drawing: ?Drawing, trouble: ?string}} News
 */

const SVG = "http://www.w3.org/2000/svg";
const GLIDE_MS = 600;
const RETRY_MS = 1000;
/** A track is morphed as this many points, evenly spaced. */
const SAMPLES = 24;
const ZOOM_LIMITS = [0.2, 60];

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [desk, sheet, ring] = ["desk", "sheet", "ring"].map(byId);
// A shadow root keeps the drawing's style sheets and ids away from this page's.
const paper = sheet.attachShadow({ mode: "open" });

/** @type {?{name: string, source: string, svg: SVGSVGElement, report: Report, aspect: number}} */
let shown = null;
/** The zoom relative to the fitted page, and how far its centre is from the desk's. */
let view = { zoom: 1, x: 0, y: 0 };
/** @type {?Element} */
let highlighted = null;
let asking = new AbortController();
let lastStamp = "";

/** The drawing with nothing in it that could run or lead away. The page's policy forbids that too. */
function harmless(/** @type {string} */ source) {
  const parsed = new DOMParser().parseFromString(source, "image/svg+xml");
  for (const element of parsed.querySelectorAll("*")) {
    const active = ["script", "foreignObject", "set", "animate"].includes(element.localName);
    if (active || element.namespaceURI !== SVG) element.remove();
    for (const attribute of [...element.attributes]) {
      const isLink = element.localName === "a" && attribute.localName === "href";
      if (isLink || /^on/i.test(attribute.localName)) element.removeAttributeNode(attribute);
    }
  }
  const root = parsed.documentElement;
  return root instanceof SVGSVGElement ? document.adoptNode(root) : null;
}

function show(/** @type {string} */ name, /** @type {Drawing} */ { svg: source, report }) {
  if (shown?.name === name && shown.source === source) return;
  const svg = harmless(source);
  if (!svg) return complain("This browser cannot show the drawing.");
  const before = shown?.name === name ? { report: shown.report, places: places(shown.svg) } : null;
  if (!before) view = { zoom: 1, x: 0, y: 0 };
  svg.style.cssText += ";display:block;width:100%;height:100%;overflow:visible;color:#000";
  paper.replaceChildren(svg);
  sheet.hidden = false;
  const page = svg.viewBox.baseVal;
  shown = { name, source, svg, report, aspect: page.width / page.height || 1 };
  highlighted = null;
  showLayers();
  arrange();
  if (before && !showsSketch() && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
    glide(svg, before.places);
    morph(svg, before.report, report);
  }
}

/** The centre of every station, name and callout, in the page's units. */
function places(/** @type {SVGSVGElement} */ svg) {
  /** @type {Map<string, {element: SVGGraphicsElement, at: DOMPoint}>} */
  const found = new Map();
  const fromScreen = svg.getScreenCTM()?.inverse();
  const movers = ".metroink-station, .metroink-name, [data-preview=moves]";
  for (const element of svg.querySelectorAll(movers)) {
    const box = element.getBoundingClientRect();
    if (!(element instanceof SVGGraphicsElement) || !box.width) continue;
    const at = new DOMPoint(box.x + box.width / 2, box.y + box.height / 2).matrixTransform(fromScreen);
    const key = `${element.getAttribute("class")} ${element.dataset.station ?? element.id}`;
    found.set(key, { element, at });
  }
  return found;
}

/** Slides each object from where it was, and fades in those that are new. */
function glide(/** @type {SVGSVGElement} */ svg, /** @type {ReturnType<typeof places>} */ before) {
  const timing = { duration: GLIDE_MS, easing: "ease-in-out" };
  const toScreen = svg.getScreenCTM() ?? undefined;
  const moves = [...places(svg)].map(([key, { element, at }]) => {
    const parent = element.parentNode instanceof SVGGraphicsElement ? element.parentNode : svg;
    const toParent = parent.getScreenCTM()?.inverse();
    const [from, to] = [before.get(key)?.at, at].map((p) => p?.matrixTransform(toScreen).matrixTransform(toParent));
    return { element, from, to };
  });
  for (const { element, from, to } of moves) {
    if (!from || !to) element.animate({ opacity: [0, 1] }, timing);
    else if (Math.hypot(from.x - to.x, from.y - to.y) > 0.01) {
      element.animate({ translate: [`${from.x - to.x}px ${from.y - to.y}px`, "0px 0px"] }, timing);
    }
  }
}

/** @returns {Point[]} */
function resampled(/** @type {Point[]} */ points) {
  const along = [0];
  points.slice(1).forEach(([x, y], i) => along.push(along[i] + Math.hypot(x - points[i][0], y - points[i][1])));
  return Array.from({ length: SAMPLES }, (_, sample) => {
    const wanted = (along[along.length - 1] * sample) / (SAMPLES - 1);
    const next = along.findIndex((length) => length > wanted);
    if (next < 1) return points[points.length - 1];
    const share = (wanted - along[next - 1]) / (along[next] - along[next - 1]);
    const [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
    return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
  });
}

/** Two drawn lines have no points in common, so plain tracks stand in for them while they move. */
function morph(/** @type {SVGSVGElement} */ svg, /** @type {Report} */ before, /** @type {Report} */ after) {
  const line = svg.querySelector(".metroink-line");
  if (!(line instanceof SVGGraphicsElement) || JSON.stringify(before.tracks) === JSON.stringify(after.tracks)) return;
  /** @type {Map<string, Point[]>} */
  const courses = new Map();
  for (const { from, to, points } of before.tracks) {
    courses.set(`${from} ${to}`, points).set(`${to} ${from}`, [...points].reverse());
  }
  const stations = new Map(before.stations.map(({ id, x, y }) => [id, /** @type {Point} */ ([x, y])]));
  const colours = new Map(after.lines.map(({ name, colour }) => [name, colour]));
  const width = parseFloat(getComputedStyle(line).strokeWidth);
  const data = (/** @type {Point[]} */ points) => `path("M${resampled(points).join("L")}")`;

  const standIns = document.createElementNS(SVG, "g");
  standIns.setAttribute("class", "stand-ins");
  standIns.style.cssText = "fill:none;stroke-linecap:round;stroke-linejoin:round";
  (line.closest("#metroink-map > *") ?? line).before(standIns);
  for (const { from, to, lines, points } of after.tracks) {
    const ends = [stations.get(from) ?? points[0], stations.get(to) ?? points[points.length - 1]];
    const d = [data(courses.get(`${from} ${to}`) ?? ends), data(points)];
    lines.forEach((name, index) => {
      const path = standIns.appendChild(document.createElementNS(SVG, "path"));
      path.style.stroke = colours.get(name) ?? "#888";
      path.style.strokeWidth = `${width * (lines.length - index)}px`;
      path.animate({ d }, { duration: GLIDE_MS, easing: "ease-in-out", fill: "forwards" });
    });
  }
  const handOver = { duration: 1.25 * GLIDE_MS };
  const still = ".metroink-line, .metroink-backing, .metroink-leader, .metroink-badge, .metroink-note";
  for (const element of svg.querySelectorAll(still)) {
    element.animate({ opacity: [0, 0, 1], offset: [0, 0.8, 1] }, handOver);
  }
  standIns.animate({ opacity: [1, 1, 0], offset: [0, 0.8, 1] }, handOver).onfinish = () => standIns.remove();
}

const showsSketch = () => byId("sketch").ariaPressed === "true";

function showLayers() {
  const sketch = paper.querySelectorAll("[data-preview=sketch]");
  byId("sketch").hidden = !sketch.length;
  const wanted = showsSketch() && sketch.length > 0;
  for (const layer of sketch) {
    if (layer instanceof SVGElement) layer.style.setProperty("display", wanted ? "inline" : "none", "important");
  }
  const map = paper.getElementById("metroink-map");
  if (map) map.style.cssText += `;display:inline;opacity:${wanted ? 0.12 : 1}`;
}

/** Puts the sheet, and the ring round a highlighted object, where the view says. */
function arrange() {
  if (!shown) return;
  const room = desk.getBoundingClientRect();
  const width = 0.96 * view.zoom * Math.min(room.width, room.height * shown.aspect);
  const height = width / shown.aspect;
  const place = (/** @type {HTMLElement} */ element, /** @type {number[]} */ box) =>
    ["left", "top", "width", "height"].forEach((side, i) => element.style.setProperty(side, `${box[i]}px`));
  place(sheet, [(room.width - width) / 2 + view.x, (room.height - height) / 2 + view.y, width, height]);
  const box = highlighted?.getBoundingClientRect();
  ring.hidden = !box || box.width + box.height === 0;
  if (box) place(ring, [box.x - room.x - 12, box.y - room.y - 12, box.width + 24, box.height + 24]);
}

function highlight(/** @type {?string} */ id) {
  const drawn = [...paper.querySelectorAll(".metroink-station")].find((s) => s.getAttribute("data-station") === id);
  highlighted = id === null ? null : (!showsSketch() && drawn) || paper.getElementById(id);
  if (highlighted?.closest("[data-preview=sketch]") && !showsSketch()) byId("sketch").click();
  const [box, room] = [highlighted?.getBoundingClientRect(), desk.getBoundingClientRect()];
  if (box && box.width + box.height > 0) {
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    if (x < room.left || x > room.right || y < room.top || y > room.bottom) {
      view.x += room.x + room.width / 2 - x;
      view.y += room.y + room.height / 2 - y;
    }
  }
  arrange();
}

function list(/** @type {Warning[]} */ warnings) {
  const buttons = warnings.map(({ object, message, hint }) => {
    const button = Object.assign(document.createElement("button"), { textContent: message });
    button.append(Object.assign(document.createElement("small"), { textContent: hint }));
    button.onclick = () => {
      const wanted = button.ariaPressed !== "true";
      buttons.forEach((other) => (other.ariaPressed = String(wanted && other === button)));
      highlight(wanted ? object : null);
    };
    return button;
  });
  byId("list").replaceChildren(...buttons);
  byId("warnings").hidden = !warnings.length;
}

/** The sheet takes a while to draw, so it is asked for only while it is in view. */
function showAlternatives() {
  const six = /** @type {HTMLImageElement} */ (byId("six"));
  const say = (/** @type {string} */ words) => (byId("how").textContent = words);
  byId("others").hidden = byId("variants").ariaPressed !== "true";
  if (byId("others").hidden) return;
  const address = `/alternatives?${new URLSearchParams({ drawing: String(picker.selectedIndex), after: lastStamp })}`;
  if (six.getAttribute("src") === address) return;
  say("Drawing six maps…");
  six.hidden = true;
  six.onload = () => {
    six.hidden = false;
    say("To take one, name a layer Settings [variant=N] and save, or use Extensions > Metroink > Next Variant.");
  };
  six.onerror = async () => say(`There are none: ${await (await fetch(address)).text()}.`);
  six.src = address;
}

function complain(/** @type {?string} */ trouble) {
  Object.assign(byId("trouble"), { textContent: trouble, hidden: !trouble });
}

const picker = /** @type {HTMLSelectElement} */ (byId("drawings"));

function take(/** @type {News} */ { name, names, drawing, trouble }) {
  document.title = `${name} · metroink`;
  byId("name").textContent = name;
  const chosen = picker.value;
  picker.replaceChildren(new Option("Last saved", ""), ...names.map((each) => new Option(each, each)));
  picker.value = names.includes(chosen) ? chosen : "";
  picker.hidden = names.length < 2;
  complain(trouble);
  if (!drawing) return;
  byId("status").textContent = drawing.summary;
  list(drawing.report.warnings);
  show(name, drawing);
}

/** Asks for news again and again. The server answers when there is some. */
async function follow() {
  for (let stamp = ""; ; ) {
    asking = new AbortController();
    try {
      const query = new URLSearchParams({ after: stamp, drawing: String(picker.selectedIndex) });
      const answer = await fetch(`/news?${query}`, { signal: asking.signal });
      if (answer.status === 204) continue;
      /** @type {News} */
      const news = await answer.json();
      stamp = lastStamp = news.stamp;
      take(news);
      showAlternatives();
    } catch {
      stamp = "";
      if (asking.signal.aborted) continue;
      complain("metroink is not running. This page comes back by itself when it is.");
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}

picker.onchange = () => asking.abort();
byId("sketch").onclick = () => {
  byId("sketch").ariaPressed = String(!showsSketch());
  showLayers();
  arrange();
};
byId("variants").onclick = () => {
  byId("variants").ariaPressed = String(byId("variants").ariaPressed !== "true");
  showAlternatives();
};
byId("fit").onclick = desk.ondblclick = () => {
  view = { zoom: 1, x: 0, y: 0 };
  arrange();
};
document.onkeydown = ({ key, ctrlKey, metaKey }) => {
  const button = { s: "sketch", f: "fit", a: "variants" }[key];
  if (button && !ctrlKey && !metaKey) byId(button).click();
};
desk.onpointerdown = (down) => {
  const start = { ...view };
  desk.setPointerCapture(down.pointerId);
  desk.onpointermove = (move) => {
    view = { ...view, x: start.x + move.clientX - down.clientX, y: start.y + move.clientY - down.clientY };
    arrange();
  };
};
desk.onpointerup = desk.onpointercancel = () => (desk.onpointermove = null);
desk.addEventListener("wheel", (wheel) => {
  wheel.preventDefault();
  const room = desk.getBoundingClientRect();
  const pixels = wheel.deltaY * (wheel.deltaMode === wheel.DOM_DELTA_PIXEL ? 1 : 30);
  const zoom = Math.min(Math.max(view.zoom * Math.exp(-pixels / 400), ZOOM_LIMITS[0]), ZOOM_LIMITS[1]);
  // The point under the pointer stays under it.
  const [x, y] = [wheel.clientX - room.x - room.width / 2, wheel.clientY - room.y - room.height / 2];
  view = { zoom, x: x + ((view.x - x) * zoom) / view.zoom, y: y + ((view.y - y) * zoom) / view.zoom };
  arrange();
}, { passive: false });
new ResizeObserver(arrange).observe(desk);
follow();
