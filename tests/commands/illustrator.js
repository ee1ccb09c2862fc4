// node illustrator.js SCRIPT DRAWING SAVED [blocked|unsaved]
// Runs the script in a mock of Illustrator, on real files and with the real launcher, and prints what a
// designer would see. An export writes the bytes of SAVED. The mock has only members that Adobe's Illustrator
// Scripting Guide and JavaScript Tools Guide document, and any other fails.
"use strict";
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { spawn } = require("node:child_process");
const [script, drawing, saved, mishap] = process.argv.slice(2);

const only = (members) =>
  new Proxy(members, {
    get: (own, key) => (assert(typeof key === "symbol" || key in own, `no member ${String(key)}`), own[key]),
    set: (own, key, value) => (assert(key in own, `no member ${key}`), Reflect.set(own, key, value)),
  });
const constants = (names) => only(Object.fromEntries(names.split(" ").map((name) => [name, name])));
const succeeds = (act) => {
  try {
    act();
    return true;
  } catch {
    return false;
  }
};

function File(given) {
  // A path may be in URI notation, and is kept absolute.
  const at = path.resolve(given.replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent));
  let handle = null;
  const codec = () => ({ "UTF-8": "utf8", BINARY: "latin1" })[file.encoding] ?? assert.fail("the system's encoding");
  const file = only({
    encoding: "",
    fsName: at,
    absoluteURI: encodeURI(at.replaceAll("\\", "/")),
    name: encodeURI(path.basename(at)),
    get exists() { return fs.existsSync(at); },
    get modified() { return fs.existsSync(at) ? fs.statSync(at).mtime : null; },
    open: (mode) => succeeds(() => (handle = fs.openSync(at, mode))),
    read: () => fs.readFileSync(handle, codec()),
    write: (text) => succeeds(() => fs.writeSync(handle, text, null, codec())),
    close: () => succeeds(() => fs.closeSync(handle)),
    remove: () => succeeds(() => fs.unlinkSync(at)),
    // As a double-click: no arguments, and no waiting.
    execute() {
      if (mishap === "blocked" || !fs.existsSync(at)) return false;
      const [program, ...rest] = at.endsWith(".app") ? ["open", at] : [at];
      spawn(program, rest, { cwd: path.parse(at).root, stdio: "ignore" });
      return true;
    },
  });
  return file;
}

const document = only({
  fullName: new File(encodeURI(drawing)),
  exportFile(file, type, options) {
    assert.deepEqual([type, options.preserveEditability, options.fontType], ["SVG", false, "SVGFONT"]);
    if (mishap !== "unsaved") fs.writeFileSync(file.fsName, fs.readFileSync(saved));
  },
  close: (how) => console.log(`closed: ${how}`),
});
const source = fs.readFileSync(script, "latin1");
// ExtendScript is ECMAScript 3, and guesses a script's encoding.
assert.doesNotMatch(source.replace(/\/\/.*/g, ""), /\b(let|const|JSON|forEach|trim|Date\.now)\b|=>|`|[^\0-\x7f]/);
require("node:vm").runInNewContext(source, {
  File,
  app: only({
    documents: only({ length: 1 }),
    activeDocument: document,
    open: (file) => console.log(fs.readFileSync(file.fsName).includes("metroink-map") ? "opened a map" : "opened no map"),
  }),
  alert: (words) => console.log(`alert: ${words}`),
  $: only({ sleep: (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms) }),
  ExportOptionsSVG: function () {
    return constants(
      "compressed coordinatePrecision cssProperties documentEncoding embedRasterImages fontSubsetting fontType " +
        "preserveEditability saveMultipleArtboards",
    );
  },
  ExportType: constants("SVG"),
  SVGFontType: constants("CEFFONT SVGFONT OUTLINEFONT"),
  SVGFontSubsetting: constants("None"),
  SVGCSSPropertyLocation: constants("ENTITIES STYLEATTRIBUTES PRESENTATIONATTRIBUTES STYLEELEMENTS"),
  SVGDocumentEncoding: constants("ASCII UTF8 UTF16"),
  SaveOptions: constants("DONOTSAVECHANGES SAVECHANGES PROMPTTOSAVECHANGES"),
});
