//! A file's bytes as text, and text back into bytes of the same form.

use std::io::{Read, Write};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::edit::Edits;
use super::markup::Tag;
use super::{lenient, limits, line_at};
use crate::diagnostic::{Diagnostic, quoted};

const SAVE_AS_UTF_8: &str = "Save the drawing again with the encoding UTF-8.";

/// The text of an SVG file, and the form it was stored in.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    text: String,
    /// The text with small faults mended, every byte at the same offset. `None` if it has none.
    mended: Option<String>,
    form: FileForm,
}

#[derive(Clone, Copy, Debug)]
struct FileForm {
    encoding: &'static Encoding,
    byte_order_mark: bool,
    gzipped: bool,
}

impl Source {
    /// Unpacks and decodes a file.
    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let gzipped = bytes.starts_with(&[0x1f, 0x8b]);
        let unpacked = gzipped.then(|| unpack(bytes)).transpose()?;
        let bytes = unpacked.as_deref().unwrap_or(bytes);
        limits::check_size(bytes.len())?;

        let (encoding, mark) = encoding_of(bytes)?;
        let form = FileForm { encoding, byte_order_mark: mark > 0, gzipped };
        let text = decode_strictly(&bytes[mark..], encoding)?;
        if form.is_legacy() && form.encode(&text) != bytes {
            let message =
                format!("its {} text could not be written back unchanged", encoding.name());
            return Err(Diagnostic::new("encoding", message, SAVE_AS_UTF_8));
        }
        Ok(Self::new(text, form))
    }

    /// A new drawing, in UTF-8.
    pub(crate) fn of(root: &Tag) -> Self {
        Self::new(
            root.render(""),
            FileForm { encoding: UTF_8, byte_order_mark: false, gzipped: false },
        )
    }

    fn new(text: String, form: FileForm) -> Self {
        Self { mended: lenient::mend(&text), text, form }
    }

    /// The text as the file has it.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn parsable(&self) -> &str {
        self.mended.as_deref().unwrap_or(&self.text)
    }

    /// The text with the edits made. What they add takes the file's line ends and encoding.
    pub(crate) fn edited(&self, edits: Edits) -> Self {
        let first_break = self.text.find('\n');
        let crlf = first_break.is_some_and(|at| self.text[..at].ends_with('\r'));
        let adapt = |added: &str, out: &mut String| {
            if !crlf && !self.form.is_legacy() {
                return out.push_str(added);
            }
            for c in added.chars() {
                match c {
                    '\r' if crlf => {}
                    '\n' if crlf => out.push_str("\r\n"),
                    // Code pages are often mislabelled, and a reference is right in all of them.
                    _ if !c.is_ascii() && self.form.is_legacy() => {
                        out.push_str(&format!("&#{};", u32::from(c)));
                    }
                    _ => out.push(c),
                }
            }
        };
        Self::new(edits.apply(&self.text, adapt), self.form)
    }

    /// The file's bytes, in the encoding and compression that it came in.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let bytes = self.form.encode(&self.text);
        if !self.form.gzipped {
            return bytes;
        }
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        packer.write_all(&bytes).and_then(|()| packer.finish()).expect("memory takes every write")
    }
}

impl FileForm {
    fn is_legacy(self) -> bool {
        ![UTF_8, UTF_16LE, UTF_16BE].contains(&self.encoding)
    }

    fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let units = || mark.encode_utf16().chain(text.encode_utf16());
        if self.encoding == UTF_16LE {
            units().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            units().flat_map(u16::to_be_bytes).collect()
        } else {
            [mark.as_bytes(), &self.encoding.encode(text).0].concat()
        }
    }
}

fn unpack(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let mut unpacked = Vec::new();
    let mut reader = flate2::read::MultiGzDecoder::new(bytes).take(limits::MOST_BYTES as u64 + 1);
    reader.read_to_end(&mut unpacked).map_err(|error| {
        let message = format!("it is compressed, and cannot be unpacked: {error}");
        Diagnostic::new("broken-file", message, "Save the drawing again.")
    })?;
    Ok(unpacked)
}

/// The encoding, and the length of the byte-order mark. A mark wins over the declaration.
fn encoding_of(bytes: &[u8]) -> Result<(&'static Encoding, usize), Diagnostic> {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return Ok(marked);
    }
    let Some(label) = declared_encoding(bytes) else { return Ok((UTF_8, 0)) };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) => Ok((encoding.output_encoding(), 0)),
        None => {
            let message = format!("its encoding {} is not known", quoted(&label));
            Err(Diagnostic::new("encoding", message, SAVE_AS_UTF_8).at_line(1))
        }
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Diagnostic> {
    // No text has a NUL in it, but one in a wider encoding decodes to many.
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    if let Some(text) = text.filter(|text| !text.trim_end_matches(['\0', '\u{1a}']).contains('\0'))
    {
        return Ok(text.into_owned());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut sound = String::with_capacity(3 * bytes.len() + 16);
    // Decoding stops at the fault, which gives its line.
    let _ = decoder.decode_to_string_without_replacement(bytes, &mut sound, true);
    sound.truncate(sound.find('\0').unwrap_or(sound.len()));
    let message = format!("it holds bytes that are not {} text", encoding.name());
    let hint = "If it is an SVG drawing, save it again with the encoding UTF-8.";
    Err(Diagnostic::new("encoding", message, hint).at_line(line_at(sound.as_bytes(), sound.len())))
}
