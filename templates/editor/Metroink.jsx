// Metroink for Adobe Illustrator: saves the open SVG, waits for `metroink watch` to answer, and
// opens the answer. Written by `metroink install illustrator`.
(function () {
    var PAUSE_MS = 100;
    var PATIENCE_MS = 30000;

    // metroink keeps each version that it replaces, so a new one there means an answer is coming.
    function lastReplaced(file) {
        var history = new Folder(file.parent.absoluteURI + "/.metroink-history/" + file.name);
        var versions = history.exists ? history.getFiles("*.svg") : [];
        var last = null;
        for (var i = 0; i < versions.length; i++) {
            if (!last || versions[i].name > last.name) last = versions[i];
        }
        return last;
    }

    function bytesOf(file) {
        file.encoding = "BINARY";
        if (!file.open("r")) return null;
        var bytes = file.read();
        file.close();
        return bytes;
    }

    function isAnswered(file, before) {
        var replaced = lastReplaced(file);
        if (!replaced || (before && replaced.name === before.name)) return false;
        var now = bytesOf(file);
        return now !== null && now !== bytesOf(replaced);
    }

    function saveOptions() {
        var options = new ExportOptionsSVG();
        // With its private copy in the file, Illustrator would reopen that and ignore the new map.
        options.preserveEditability = false;
        options.fontType = SVGFontType.SVGFONT;
        options.fontSubsetting = SVGFontSubsetting.None;
        options.cssProperties = SVGCSSPropertyLocation.PRESENTATIONATTRIBUTES;
        options.documentEncoding = SVGDocumentEncoding.UTF8;
        options.coordinatePrecision = 3;
        options.embedRasterImages = false;
        return options;
    }

    if (app.documents.length === 0) return alert("Open your map first.");
    var drawing = app.activeDocument;
    var file = drawing.fullName;
    if (!file.exists || !/\.svg$/i.test(file.name)) {
        return alert("Save this drawing as SVG first, and run \"metroink watch\" on that file.");
    }
    var before = lastReplaced(file);
    drawing.exportFile(file, ExportType.SVG, saveOptions());
    for (var waited = 0; !isAnswered(file, before); waited += PAUSE_MS) {
        if (waited >= PATIENCE_MS) {
            return alert("The drawing is saved, but no new map came. Is \"metroink watch\" running on it? Its window says why.");
        }
        $.sleep(PAUSE_MS);
    }
    drawing.close(SaveOptions.DONOTSAVECHANGES);
    app.open(file);
})();
