//! Streams one table row by row, as the standard has it or as a spreadsheet left it.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use csv::{ByteRecord, ReaderBuilder};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::feed::Feed;
use crate::diagnostic::{Diagnostic, quoted};
use crate::import::filter::ENCODINGS;

/// Is told how many bytes of a large table have been read, and how many it has.
pub type Progress<'a> = &'a dyn Fn(u64, u64);

/// No real row comes near this. A stray quote makes one row of the whole rest of the table.
const MAX_ROW_BYTES: u64 = 1 << 20;
/// Several times the largest national feed; it bounds the time that a zip bomb can take.
const MAX_TABLE_BYTES: u64 = 8 << 30;
/// How far down the header may be, under a title and empty rows.
const MAX_HEADER_ROW: u64 = 20;
const MEND: &str = "Mend that row, or ask the feed's publisher to.";

pub(super) struct Tables<'a> {
    pub(super) feed: &'a mut dyn Feed,
    pub(super) encoding: &'static Encoding,
    pub(super) progress: Progress<'a>,
}

/// One row, of which the `N` columns that were asked for are trimmed and empty if missing.
pub(super) struct TableRow<'a, const N: usize> {
    pub(super) cells: [&'a str; N],
    pub(super) place: RowNumber,
}

/// A row of a table, to blame.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowNumber {
    table: &'static str,
    row: u64,
}

impl RowNumber {
    fn not_utf8(self) -> Diagnostic {
        Diagnostic { hint: ENCODINGS.into(), ..self.broken("the text is not UTF-8") }
    }

    pub(super) fn broken(self, cause: impl std::fmt::Display) -> Diagnostic {
        let message = format!("{}.txt, row {}: {cause}", self.table, self.row);
        Diagnostic::new("broken-feed", message, MEND)
    }

    /// A whole number, which a spreadsheet may have written as `3.0` or `3,00`.
    pub(super) fn whole(self, column: &str, cell: &str) -> Result<u32, Diagnostic> {
        let is_whole = |n: &f64| n.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(n);
        (cell.parse().ok().or_else(|| decimal(cell).filter(is_whole).map(|n| n as u32)))
            .ok_or_else(|| self.broken(format!("{column} {} is not a whole number", quoted(cell))))
    }
}

/// A number with a decimal point or comma.
pub(super) fn decimal(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|n: &f64| n.is_finite())
}

impl Tables<'_> {
    /// Calls `each` for every row. The first `required` of the columns must be in the header.
    pub(super) fn read<const N: usize>(
        &mut self,
        table: &'static str,
        columns: [&str; N],
        required: usize,
        each: impl FnMut(TableRow<N>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        if self.read_if_present(table, columns, required, each)? {
            return Ok(());
        }
        let hint = "A GTFS feed has routes.txt, stops.txt, trips.txt and stop_times.txt.";
        Err(Diagnostic::new("broken-feed", format!("{table}.txt is missing or empty"), hint))
    }

    /// As [`Self::read`], but only says so if the table is missing or empty.
    pub(super) fn read_if_present<const N: usize>(
        &mut self,
        table: &'static str,
        columns: [&str; N],
        required: usize,
        mut each: impl FnMut(TableRow<N>) -> Result<(), Diagnostic>,
    ) -> Result<bool, Diagnostic> {
        let unreadable =
            |row, error: &dyn std::fmt::Display| RowNumber { table, row }.broken(error);
        let Some((bytes, size)) = self.feed.open(table).map_err(|e| unreadable(1, &e))? else {
            return Ok(false);
        };
        let in_row = Cell::new(0);
        let metered = Metered { bytes, read: 0, size, in_row: &in_row, progress: self.progress };
        let mut text = BufReader::new(decoded(metered, self.encoding));
        let header = Header::find(&mut text, table, &columns, required)?;
        let Some(header) = header else { return Ok(false) };
        let indices = columns.map(|column| header.names.iter().position(|name| name == column));

        let mut reader = (ReaderBuilder::new().has_headers(false).flexible(true))
            .delimiter(header.delimiter)
            .from_reader(text);
        let mut record = ByteRecord::new();
        loop {
            in_row.set(0);
            let place = RowNumber { table, row: header.row + reader.position().line() };
            if !reader.read_byte_record(&mut record).map_err(|error| place.broken(error))? {
                return Ok(true);
            }
            // With CRLF, the reader is still on the row before when a row begins.
            let place = RowNumber {
                row: place.row
                    + u64::from(header.crlf && record.position().is_some_and(|at| at.record() > 0)),
                ..place
            };
            let cells = cells(&record, indices, place)?;
            if cells.iter().any(|cell| !cell.is_empty()) {
                each(TableRow { cells, place })?;
            }
        }
    }
}

fn cells<const N: usize>(
    record: &ByteRecord,
    indices: [Option<usize>; N],
    place: RowNumber,
) -> Result<[&str; N], Diagnostic> {
    // GTFS allows no line breaks in a cell, but descriptions do have a few.
    const MAX_BREAKS: usize = 20;
    let unclosed = || place.broken("a quotation mark is opened and never closed");
    if record.as_slice().iter().filter(|&&byte| byte == b'\n').count() > MAX_BREAKS {
        return Err(unclosed());
    }
    let mut cells = [""; N];
    for (cell, index) in cells.iter_mut().zip(indices) {
        let bytes = index.and_then(|index| record.get(index)).unwrap_or_default();
        *cell = std::str::from_utf8(bytes).map_err(|_| place.not_utf8())?;
        if cell.contains('\n') && cell.contains(',') {
            return Err(unclosed());
        }
        *cell = cell.trim();
        // After a space, as in `a, "b"`, the reader takes quotes for part of the cell.
        if bytes.starts_with(b" \"") {
            *cell = cell.trim_matches('"');
        }
    }
    Ok(cells)
}

/// The bytes as UTF-8. Bytes that should be UTF-8 pass unchanged, so that faults can be named.
fn decoded<'a>(bytes: impl Read + 'a, encoding: &'static Encoding) -> impl Read + 'a {
    let encoding = (encoding != UTF_8).then_some(encoding);
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(encoding).bom_override(true).strip_bom(true).utf8_passthru(true);
    decoder.build(bytes)
}

struct Header {
    /// In lower case, with `_` between words.
    names: Vec<String>,
    delimiter: u8,
    row: u64,
    crlf: bool,
}

impl Header {
    /// The first row that has the `required` columns. `None` if the table is empty.
    fn find(
        text: &mut impl BufRead,
        table: &'static str,
        columns: &[&str],
        required: usize,
    ) -> Result<Option<Self>, Diagnostic> {
        let mut best: Option<(Vec<&str>, u64)> = None;
        for row in 1..=MAX_HEADER_ROW {
            let (line, crlf) =
                next_line(text).map_err(|error| RowNumber { table, row }.broken(error))?;
            if line.trim_end_matches('\0').contains('\0') {
                return Err(RowNumber { table, row }.not_utf8());
            }
            for delimiter in *b",;\t|" {
                let name = |name: &str| {
                    let is_padding = |c: char| c.is_whitespace() || "\"\u{feff}".contains(c);
                    name.trim_matches(is_padding).to_lowercase().replace([' ', '-'], "_")
                };
                let names: Vec<String> = line.split(char::from(delimiter)).map(name).collect();
                let absent = |column: &&str| !names.iter().any(|name| name == column);
                let missing: Vec<&str> =
                    columns[..required].iter().copied().filter(absent).collect();
                if missing.is_empty() && !columns.iter().all(absent) {
                    return Ok(Some(Self { names, delimiter, row, crlf }));
                }
                if !line.trim().is_empty()
                    && !missing.is_empty()
                    && best.as_ref().is_none_or(|b| missing.len() < b.0.len())
                {
                    best = Some((missing, row));
                }
            }
        }
        best.map_or(Ok(None), |(missing, row)| {
            Err(RowNumber { table, row }
                .broken(format!("the header has no {}", missing.join(" or "))))
        })
    }
}

/// A line that ends in any of the three ways, and whether that was CRLF.
fn next_line(text: &mut impl BufRead) -> io::Result<(String, bool)> {
    let mut line = Vec::new();
    let mut crlf = false;
    while let Some(&byte) = text.fill_buf()?.first() {
        text.consume(1);
        if byte == b'\r' && text.fill_buf()?.first() == Some(&b'\n') {
            crlf = true;
        } else if byte == b'\r' || byte == b'\n' {
            break;
        } else {
            line.push(byte);
        }
    }
    Ok((String::from_utf8_lossy(&line).into_owned(), crlf))
}

/// Counts what is read, to show progress and to stop a row or a table that never ends.
struct Metered<'a, R> {
    bytes: R,
    read: u64,
    size: u64,
    in_row: &'a Cell<u64>,
    progress: Progress<'a>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.in_row.get() > MAX_ROW_BYTES {
            return Err(io::Error::other("the row never ends; a quotation mark may be left open"));
        } else if self.read > MAX_TABLE_BYTES {
            return Err(io::Error::other("the table is larger than the limit of 8 GB"));
        }
        let count = self.bytes.read(buffer)?;
        self.read += count as u64;
        self.in_row.set(self.in_row.get() + count as u64);
        (self.progress)(self.read, self.size);
        Ok(count)
    }
}
