//! Where a feed's tables are: in a zip or in a folder.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use crate::diagnostic::Diagnostic;

/// A table's bytes as they are read, and how many there will be.
pub(crate) type Stream<'a> = (Box<dyn Read + 'a>, u64);

pub(crate) trait Feed {
    /// The table of this name, such as `stops`, if the feed has it.
    fn open(&mut self, table: &str) -> io::Result<Option<Stream<'_>>>;
}

/// Feeds that went through a spreadsheet or another system come back as `Stops.csv`.
fn is_table(file_name: &str, table: &str) -> bool {
    let name = file_name.to_ascii_lowercase();
    matches!(name.strip_prefix(table), Some(".txt" | ".csv" | ".tsv"))
}

pub(crate) struct Folder<'a>(pub(crate) &'a Path);

impl Feed for Folder<'_> {
    fn open(&mut self, table: &str) -> io::Result<Option<Stream<'_>>> {
        let entries = fs::read_dir(self.0)?.flatten();
        let named = entries.filter(|entry| is_table(&entry.file_name().to_string_lossy(), table));
        // Of `stops.csv` and `stops.txt`, the last is the standard's.
        let Some(path) = named.map(|entry| entry.path()).filter(|path| path.is_file()).max() else {
            return Ok(None);
        };
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        Ok(Some((Box::new(file), size)))
    }
}

pub(crate) struct Zip<R>(ZipArchive<R>);

impl<R: Read + Seek> Zip<R> {
    pub(crate) fn open(reader: R) -> Result<Self, Diagnostic> {
        ZipArchive::new(reader).map(Self).map_err(|error| {
            let message = format!("the zip cannot be opened: {error}");
            Diagnostic::new("broken-feed", message, "It may be cut short; download it again.")
        })
    }
}

impl<R: Read + Seek> Feed for Zip<R> {
    fn open(&mut self, table: &str) -> io::Result<Option<Stream<'_>>> {
        // Many feeds are zipped with the folder that holds them; the outermost table counts.
        let depth_of = |(index, path): (usize, &[u8])| {
            let path = String::from_utf8_lossy(path);
            let mut parts = path.split(['/', '\\']);
            is_table(parts.next_back()?, table).then(|| (parts.count(), index))
        };
        let Some((_, index)) = self.0.file_names_raw().enumerate().filter_map(depth_of).min()
        else {
            return Ok(None);
        };
        let file = self.0.by_index(index)?;
        let size = file.size();
        Ok(Some((Box::new(file), size)))
    }
}
