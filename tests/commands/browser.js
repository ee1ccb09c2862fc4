// Uses the preview in a real Chromium, driven over its debugging pipe. Run it in a folder with the
// town as map.svg, and give it the program and a name for a screenshot.
"use strict";
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { spawn } = require("node:child_process");
const [program, screenshot] = process.argv.slice(2);

const started = [];
process.on("exit", () => started.forEach((child) => child.kill()));
const start = (...how) => started[started.push(spawn(...how)) - 1];
setTimeout(() => assert.fail("it hangs"), 400_000);

function watch(port) {
  const daemon = start(program, ["watch", "map.svg", "--preview", "--port", port]);
  return new Promise((resolve) =>
    daemon.stdout.on("data", (said) => {
      const address = /http:\S+/.exec(said);
      if (address) resolve({ daemon, url: new URL(address[0]) });
    }),
  );
}

async function openPage() {
  const flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
    "disable-component-update", "disable-sync", "remote-debugging-pipe", "user-data-dir=browser", "window-size=1300,800"];
  if (process.getuid?.() === 0) flags.push("no-sandbox");
  const stdio = ["ignore", "ignore", "ignore", "pipe", "pipe"];
  const [, , , input, output] = start("chromium", flags.map((flag) => `--${flag}`), { stdio }).stdio;
  const waiting = [];
  let rest = "";
  output.setEncoding("utf8").on("data", (data) => {
    const messages = (rest + data).split("\0");
    rest = messages.pop();
    messages.map((text) => JSON.parse(text)).forEach((message) => waiting[message.id]?.(message.result));
  });
  const send = (method, params, sessionId) =>
    new Promise((resolve) => input.write(`${JSON.stringify({ id: waiting.push(resolve) - 1, method, params, sessionId })}\0`));
  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  const { sessionId } = await send("Target.attachToTarget", { targetId, flatten: true });
  return (method, params) => send(method, params, sessionId);
}

async function main() {
  const [{ daemon, url }, page] = await Promise.all([watch("0"), openPage()]);
  const value = async (expression) => (await page("Runtime.evaluate", { expression, returnByValue: true }))?.result.value;
  const until = async (expression) => {
    for (let tries = 0; !(await value(expression)); tries++) {
      assert.ok(tries < 2000, `it never held that ${expression}`);
      await new Promise((resume) => setTimeout(resume, 50));
    }
  };
  const edit = (old, now) => fs.writeFileSync("map.svg", fs.readFileSync("map.svg", "utf8").replace(old, now));
  const mouse = (type, x, more) => page("Input.dispatchMouseEvent", { type, x, y: 300, button: "left", ...more });

  await page("Page.navigate", { url: url.href });
  await until("paper.querySelectorAll('.metroink-name').length === 15");

  // A save glides into place, and brings no script to life.
  await value("window.moved = new Set(); const animate = Element.prototype.animate;" +
    "Element.prototype.animate = function (frames, timing) { moved.add(Object.keys(frames)[0]); return animate.call(this, frames, timing); }");
  edit(/<\/svg>\s*$/, `<g id="Settings" data-metroink-rotate="45"/><script>window.ran = 1</script><image href="x" onerror="window.ran = 1"/>
    <g id="Stations"><circle id="s99" data-name="&lt;b>Isle" cx="150" cy="700" r="5"/></g></svg>`);
  await until("moved.has('translate') && moved.has('d') && !paper.querySelector('.stand-ins')");
  assert.equal(await value("typeof window.ran"), "undefined");

  // A warning rings its object.
  await value("[...document.querySelectorAll('#list button')].find((b) => b.textContent.includes('<b>Isle')).click()");
  assert.equal(await value("!ring.hidden && highlighted.dataset.station"), "s99");
  fs.writeFileSync(screenshot, (await page("Page.captureScreenshot")).data, "base64");

  const [left, width] = await value("[sheet.offsetLeft, sheet.offsetWidth]");
  await mouse("mousePressed", 300, { clickCount: 1 });
  await mouse("mouseMoved", 380, { buttons: 1 });
  await mouse("mouseReleased", 380);
  await until(`Math.abs(sheet.offsetLeft - ${left + 80}) <= 1`);
  await mouse("mouseWheel", 300, { deltaX: 0, deltaY: -300, button: "none" });
  await until(`sheet.offsetWidth > ${1.5 * width}`);

  const sketch = "getComputedStyle(paper.getElementById('layer1')).display";
  assert.equal(await value(sketch), "none");
  await value("byId('sketch').click()");
  assert.equal(await value(sketch), "inline");

  await value("byId('variants').click()");
  await until("byId('six').naturalWidth > 0 && byId('how').textContent.includes('variant=')");
  await value("byId('variants').click()");

  // It finds a restarted daemon by itself.
  daemon.kill();
  await until("!byId('trouble').hidden");
  edit('label="Zoo"', 'label="Menagerie"');
  await watch(url.port);
  await until("byId('trouble').hidden && paper.textContent.includes('Menagerie')");
}

main().then(() => process.exit(0));
