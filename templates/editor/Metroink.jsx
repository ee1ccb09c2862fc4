// Metroink for Adobe Illustrator: saves the open SVG, has its map drawn, and opens it again.
// Written by `metroink install`.
(function () {
    // The program is told what to do by a file in this folder, since a script can give it no arguments.
    var MAILBOX = {mailbox};
    var LAUNCHER = {launcher};
    var PAUSE_MS = 100;
    var START_MS = 30000;
    var SOLVE_MS = 300000;
    var NOT_STARTED = "The drawing is saved, but metroink could not be started. Install it again.";

    function contentOf(path, encoding) {
        var file = new File(path);
        file.encoding = encoding;
        if (!file.open("r")) return null;
        var content = file.read();
        file.close();
        return content;
    }

    function exists(path) {
        return new File(path).exists;
    }

    function waitFor(holds, patience) {
        for (var waited = 0; !holds(); waited += PAUSE_MS) {
            if (waited >= patience) return false;
            $.sleep(PAUSE_MS);
        }
        return true;
    }

    // Returns the bytes that were written, or null if the file is as it was.
    function save(drawing, path) {
        var options = new ExportOptionsSVG();
        // With its private copy in the file, Illustrator would reopen that and ignore the new map.
        options.preserveEditability = false;
        options.saveMultipleArtboards = false;
        options.compressed = false;
        options.fontType = SVGFontType.SVGFONT;
        options.fontSubsetting = SVGFontSubsetting.None;
        options.cssProperties = SVGCSSPropertyLocation.PRESENTATIONATTRIBUTES;
        options.documentEncoding = SVGDocumentEncoding.UTF8;
        options.coordinatePrecision = 3;
        options.embedRasterImages = false;
        var old = contentOf(path, "BINARY");
        var then = new File(path).modified.getTime();
        drawing.exportFile(new File(path), ExportType.SVG, options);
        var saved = contentOf(path, "BINARY");
        return saved !== old || new File(path).modified.getTime() !== then ? saved : null;
    }

    // Returns the program's answer, or null if it could not be started.
    function ask(file) {
        var stem = MAILBOX + "/" + new Date().getTime();
        var request = new File(stem + ".request");
        request.encoding = "UTF-8";
        if (!request.open("w")) return null;
        request.write(file.fsName);
        request.close();
        var isTaken = function () { return !exists(stem + ".request"); };
        var isStarted = new File(LAUNCHER).execute() && waitFor(isTaken, START_MS);
        if (!isStarted && request.remove()) return null;

        if (!waitFor(function () { return exists(stem + ".answer"); }, SOLVE_MS)) {
            return { isSolved: false, words: "The drawing is saved, but no map came in five minutes." };
        }
        var rows = (contentOf(stem + ".answer", "UTF-8") || "").split("\n");
        new File(stem + ".answer").remove();
        return { isSolved: rows[0] === "solved", words: rows.slice(1).join("\n") };
    }

    // Where scripts may not start programs, a running `metroink watch` still answers the save.
    function answerOfWatch(path, saved) {
        var hasChanged = function () { return (contentOf(path, "BINARY") || saved) !== saved; };
        return waitFor(hasChanged, START_MS / 3) ? { isSolved: true, words: "" } : { isSolved: false, words: NOT_STARTED };
    }

    if (app.documents.length === 0) return alert("Open your map first.");
    var drawing = app.activeDocument;
    var file = drawing.fullName;
    if (!file.exists || !/\.svg$/i.test(file.name)) return alert("Save this drawing as SVG first.");
    var path = file.absoluteURI;
    var saved = save(drawing, path);
    if (saved === null) return alert("Illustrator did not write " + file.fsName + ". Your changes are not saved yet.");

    var answer = ask(file) || answerOfWatch(path, saved);
    if (answer.isSolved) {
        drawing.close(SaveOptions.DONOTSAVECHANGES);
        app.open(new File(path));
    }
    if (answer.words) alert(answer.words);
})();
