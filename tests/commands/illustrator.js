// Runs the Illustrator script against a mock of the scripting API that Adobe documents.
"use strict";
const assert = require("node:assert/strict");
const script = require("node:fs").readFileSync(process.argv[2], "utf8");

/** `daemon` is called at each pause with the files and the number of that pause. */
function run(name, daemon) {
  const files = new Map([[`/art/${name}`, "old"], [`/art/.metroink-history/${name}/000001.svg`, "older"]]);
  const log = [];
  const file = (path) => ({
    name: path.split("/").pop(),
    parent: { absoluteURI: "/art" },
    exists: files.has(path),
    open: () => files.has(path),
    read: () => files.get(path),
    close() {},
  });
  const drawing = {
    fullName: file(`/art/${name}`),
    exportFile(target, type, options) {
      assert.deepEqual([type, options.preserveEditability, options.fontType], ["svg", false, "live"]);
      files.set(`/art/${target.name}`, "saved");
      log.push("save");
    },
    close: () => log.push("close"),
  };
  let pauses = 0;
  require("node:vm").runInNewContext(script, {
    app: { documents: [drawing], activeDocument: drawing, open: (again) => log.push(`open ${again.read()}`) },
    alert: () => log.push("alert"),
    $: { sleep: () => daemon(files, ++pauses) },
    Folder: function (path) {
      this.getFiles = () => [...files.keys()].filter((key) => key.startsWith(`${path}/`)).map(file);
      this.exists = this.getFiles().length > 0;
    },
    ExportOptionsSVG: function () {},
    ExportType: { SVG: "svg" },
    SVGFontType: { SVGFONT: "live" },
    SVGFontSubsetting: {},
    SVGCSSPropertyLocation: {},
    SVGDocumentEncoding: {},
    SaveOptions: {},
  });
  return log;
}

// The history is written a moment before the answer, and the script must wait for both.
const answering = (files, pause) => {
  if (pause === 2) files.set("/art/.metroink-history/map.svg/000002.svg", "saved");
  if (pause === 4) files.set("/art/map.svg", "solved");
};
assert.deepEqual(run("map.svg", answering), ["save", "close", "open solved"]);
assert.deepEqual(run("map.svg", () => {}), ["save", "alert"]);
assert.deepEqual(run("map.ai", answering), ["alert"]);
