//! The machine's font files. Opening all of them takes longer than a solve, so a family is looked
//! for first in the files that are named after it.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use skrifa::MetadataProvider;
use usvg::FontData;
use usvg::fontdb::{self, Database, Source};

use super::FontSpec;
use super::choice::FaceChoice;
use super::system::Registry;

/// The family that is built into the program.
pub(super) const EMBEDDED: &str = "DejaVu Sans";

/// A face's place in [`Installed::faces`].
pub(super) type FaceId = usize;

pub(super) struct FontFace {
    pub(super) info: fontdb::FaceInfo,
    data: Option<FontData>,
}

impl FontFace {
    pub(super) fn family(&self) -> &str {
        self.info.families.first().map_or("", |(name, _)| name)
    }
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FontSearch {
    /// In the usual folders.
    LikelyFiles,
    /// Also among those that the system knows of.
    LikelyRegistered,
    AllFiles,
}

pub(super) struct FontFile {
    path: PathBuf,
    /// Its name up to the first style word, folded. `None` if that tells nothing, as with Adobe Fonts.
    family: Option<String>,
    is_in_usual_folder: bool,
    faces: Option<Vec<FaceId>>,
}

pub(super) struct Installed {
    folders: Vec<PathBuf>,
    files: Option<Vec<FontFile>>,
    /// Until the system has been asked.
    registry: Option<fn() -> Registry>,
    pub(super) faces: Vec<FontFace>,
    embedded: Vec<FaceId>,
    /// What the system means by each generic family.
    preferences: Vec<(String, String)>,
    found: HashMap<(String, FontSearch), Vec<FaceId>>,
    /// The first face of all that has each character asked for so far.
    having: HashMap<char, Option<FaceId>>,
    /// For each font asked for so far, the choice for a text that it has every letter of.
    pub(super) choices: HashMap<FontSpec, FaceChoice>,
}

impl Installed {
    pub(super) fn new(folders: Vec<PathBuf>, registry: fn() -> Registry) -> Self {
        use dejavu::sans::{bold, bold_oblique, oblique, regular};
        let (faces, embedded, found, having) = Default::default();
        let mut installed = Self {
            preferences: Vec::new(),
            registry: Some(registry),
            folders,
            files: None,
            faces,
            embedded,
            found,
            having,
            choices: HashMap::new(),
        };
        for bytes in [regular(), bold(), oblique(), bold_oblique()] {
            let faces = installed.open(Source::Binary(Arc::new(bytes)));
            installed.embedded.extend(faces);
        }
        installed
    }

    /// Finds the files in the usual folders, and opens none.
    pub(super) fn list(&mut self) -> &mut Vec<FontFile> {
        let usual = || font_files(&self.folders).into_iter().map(|path| FontFile::new(path, true));
        self.files.get_or_insert_with(|| usual().collect())
    }

    fn ask_the_system(&mut self) {
        let Some(registry) = self.registry.take() else { return };
        let Registry { mut places, preferences } = registry();
        places.retain(|place| !self.folders.iter().any(|usual| place.starts_with(usual)));
        self.list().extend(font_files(&places).into_iter().map(|path| FontFile::new(path, false)));
        self.preferences = preferences;
    }

    pub(super) fn embedded(&self) -> Vec<FaceId> {
        self.embedded.clone()
    }

    /// The faces of a family, or the one with that PostScript name.
    pub(super) fn named(&mut self, name: &str, search: FontSearch) -> Vec<FaceId> {
        let name = fold(name);
        if name == fold(EMBEDDED) {
            return self.embedded();
        }
        let key = (name.clone(), search);
        if let Some(faces) = self.found.get(&key) {
            return faces.clone();
        }
        let is_likely = |file: &str| {
            // Windows abbreviates styles, as in `arialbd`.
            let is_styled = file.strip_prefix(&name).is_some_and(|style| style.len() <= 2);
            is_styled || file.len() >= 4 && name.starts_with(file)
        };
        let faces = self.faces_in(search, is_likely);
        let having = |has_name: &dyn Fn(&fontdb::FaceInfo) -> bool| -> Vec<FaceId> {
            faces.iter().copied().filter(|&face| has_name(&self.faces[face].info)).collect()
        };
        let mut named =
            having(&|info| info.families.iter().any(|(family, _)| fold(family) == name));
        if named.is_empty() {
            named = having(&|info| fold(&info.post_script_name) == name);
        }
        self.found.insert(key, named.clone());
        named
    }

    /// The faces of the family that the system means by a generic one, if it says.
    pub(super) fn preferred(&mut self, generic: &str) -> Vec<FaceId> {
        self.ask_the_system();
        let names = self.preferences.iter().filter(|pair| pair.0 == generic);
        let names: Vec<String> = names.map(|pair| pair.1.clone()).collect();
        names
            .iter()
            .map(|name| self.named(name, FontSearch::LikelyRegistered))
            .find(|faces| !faces.is_empty())
            .unwrap_or_default()
    }

    /// Any face that has the character, a sans serif if possible.
    pub(super) fn any_having(&mut self, c: char) -> Option<FaceId> {
        if let Some(&known) = self.having.get(&c) {
            return known;
        }
        let mut faces = self.faces_in(FontSearch::AllFiles, |_| true);
        faces.sort_by_key(|&face| !self.faces[face].family().contains("Sans"));
        // Mapping a file touches only its character table, where loading would copy all of it.
        let found = faces.into_iter().find(|&face| {
            let mut database = Database::new();
            let id = database.push_face_info(self.faces[face].info.clone());
            database.with_face_data(id, |bytes, index| has_all(bytes, index, [c])) == Some(true)
        });
        *self.having.entry(c).or_insert(found)
    }

    pub(super) fn covers(&mut self, face: FaceId, text: impl IntoIterator<Item = char>) -> bool {
        self.data(face).is_some_and(|data| has_all(data.as_bytes(), data.index, text))
    }

    pub(super) fn data(&mut self, face: FaceId) -> Option<FontData> {
        let FontFace { info, data } = self.faces.get_mut(face)?;
        if data.is_none() {
            *data = match &info.source {
                Source::File(path) => Some(FontData::new(std::fs::read(path).ok()?, info.index)),
                Source::Binary(bytes) | Source::SharedFile(_, bytes) => {
                    Some(FontData { data: Arc::clone(bytes), index: info.index })
                }
            };
        }
        data.clone()
    }

    /// The faces in the files that a search takes in, in the order of their paths.
    fn faces_in(&mut self, search: FontSearch, is_likely: impl Fn(&str) -> bool) -> Vec<FaceId> {
        if search != FontSearch::LikelyFiles {
            self.ask_the_system();
        }
        let is_wanted = |file: &FontFile| match search {
            FontSearch::LikelyFiles if !file.is_in_usual_folder => false,
            FontSearch::AllFiles => true,
            _ => file.family.as_deref().is_none_or(&is_likely),
        };
        let (mut files, mut faces) = (std::mem::take(self.list()), Vec::new());
        for FontFile { path, faces: own, .. } in files.iter_mut().filter(|file| is_wanted(file)) {
            faces.extend(&*own.get_or_insert_with(|| self.open(Source::File(path.clone()))));
        }
        self.files = Some(files);
        faces
    }

    fn open(&mut self, source: Source) -> Vec<FaceId> {
        let mut database = Database::new();
        database.load_font_source(source);
        let first = self.faces.len();
        self.faces.extend(database.faces().map(|info| FontFace { info: info.clone(), data: None }));
        (first..self.faces.len()).collect()
    }
}

fn has_all(bytes: &[u8], index: u32, text: impl IntoIterator<Item = char>) -> bool {
    skrifa::FontRef::from_index(bytes, index).is_ok_and(|font| {
        let characters = font.charmap();
        text.into_iter().all(|c| characters.map(c).is_some())
    })
}

/// A name without case, spaces or punctuation.
pub(super) fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl FontFile {
    fn new(path: PathBuf, is_in_usual_folder: bool) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut family = fold(stem.split(['-', '[']).next().unwrap_or(""));
        for style in ["italic", "oblique", "bold", "regular"] {
            family.truncate(family.strip_suffix(style).unwrap_or(&family).len());
        }
        let tells = stem.contains(char::is_alphabetic);
        Self { family: tells.then_some(family), path, is_in_usual_folder, faces: None }
    }
}

/// What may be a font among some files, and in some folders.
fn font_files(places: &[PathBuf]) -> BTreeSet<PathBuf> {
    /// Deep enough for any system's layout, and an end to links that loop.
    const DEEPEST: usize = 7;
    let mut found = BTreeSet::new();
    places.iter().for_each(|place| walk(place.clone(), place.is_file(), DEEPEST, &mut found));
    found
}

fn walk(path: PathBuf, is_file: bool, depth: usize, found: &mut BTreeSet<PathBuf>) {
    let is_font = |ending: &OsStr| {
        ["ttf", "otf", "ttc", "otc"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    if path.extension().map_or(is_file, is_font) {
        found.insert(path);
    } else if depth > 0 && !is_file {
        for entry in std::fs::read_dir(path).into_iter().flatten().flatten() {
            // The listing tells what each entry is, and only a link has to be followed.
            let is_file = entry
                .file_type()
                .is_ok_and(|kind| kind.is_file() || kind.is_symlink() && entry.path().is_file());
            walk(entry.path(), is_file, depth - 1, found);
        }
    }
}
