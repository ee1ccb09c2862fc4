//! Inkscape hands an extension a copy in the temporary folder, whose links to pictures lead from there.
//! Where the two folders have only the root in common, as `/home` and `/tmp` do, it makes them whole paths.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use crate::read::{MAP_ID, local_path, percent_decoded};
use crate::svg::{Document, Edits, Element, Source};

/// The folders of a drawing and of its copy.
pub(crate) struct Folders<'p> {
    pub(crate) drawing: &'p Path,
    pub(crate) copy: &'p Path,
}

impl Folders<'_> {
    /// The copy with the links that the drawing has. Only its `saved` file tells which were relative.
    pub(crate) fn received(&self, svg: &[u8], saved: &[u8]) -> Vec<u8> {
        let mut relative: BTreeSet<Vec<String>> = BTreeSet::new();
        relinked(saved, |_, path| {
            relative.extend((!path.has_root()).then(|| names(&self.drawing.join(path))));
            None
        });
        relinked(svg, |_, path| {
            let was_relative = !path.has_root() || relative.contains(&names(path));
            was_relative.then(|| link(&self.copy.join(path), Some(self.drawing)))
        })
    }

    /// An answer for the Inkscape that wrote `live`. Up to 1.2 it takes the links as leading from the copy, and
    /// 1.4 as leading from the drawing. Any other gets whole paths, which are right either way.
    pub(crate) fn handed_back(&self, answer: &[u8], live: &[u8]) -> Vec<u8> {
        let version = || {
            let source = Source::decode(live).ok()?;
            let document = Document::parse(&source).ok()?;
            let mut numbers = document
                .root()
                .attribute("inkscape:version")?
                .split(['.', ' ', '-'])
                .map(str::parse::<u32>);
            Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
        };
        let base = match version() {
            Some((1, 0..=2)) => Some(self.copy),
            Some((1, 4)) => Some(self.drawing),
            _ => None,
        };
        rebased(answer, self.drawing, base)
    }
}

/// With its relative links leading from `to` instead of `from`, or else whole, and all spelt in one way.
pub(super) fn rebased(svg: &[u8], from: &Path, to: Option<&Path>) -> Vec<u8> {
    relinked(svg, |_, path| (!path.has_root()).then(|| link(&from.join(path), to)))
}

/// The same for a drawing that is written into another folder, but for the copies in `Map`.
/// Those must stay as they were drawn until it is solved again.
pub(crate) fn moved(svg: &[u8], from: &Path, to: &Path) -> Vec<u8> {
    // Programs differ in where `..` leads after a symbolic link. A whole path is right in all.
    let real = |folder: &Path| folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let to = (link(from, Some(to)) == link(&real(from), Some(&real(to)))).then_some(to);
    relinked(svg, |object, path| {
        let is_drawn = object.ancestors().any(|outer| outer.id() == Some(MAP_ID));
        (!path.has_root() && !is_drawn).then(|| link(&from.join(path), to))
    })
}

/// With each link to a file that is shown replaced by what `respelt` gives for it, if anything.
fn relinked(svg: &[u8], mut respelt: impl FnMut(Element, &Path) -> Option<String>) -> Vec<u8> {
    let mut changed = || {
        let source = Source::decode(svg).ok()?;
        let (document, mut edits) = (Document::parse(&source).ok()?, Edits::default());
        let shows_a_file = |element: &Element| matches!(element.tag(), "image" | "feImage" | "use");
        for object in document.root().descendants().filter(shows_a_file) {
            let href = object.href().unwrap_or("");
            let part = href.find('#').filter(|_| object.tag() != "image").unwrap_or(href.len());
            let (file, part) = href.split_at(part);
            let path = local_path(file).filter(|path| !path.is_empty()).map(percent_decoded);
            if let Some(link) = path.and_then(|path| respelt(object, path.as_ref())) {
                edits.set_href(object, &(link + part));
            }
        }
        (!edits.is_empty()).then(|| source.edited(edits).encode())
    };
    changed().unwrap_or_else(|| svg.to_vec())
}

/// The names of a path's drive and folders. Inkscape does not follow symbolic links for this either.
fn names(path: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(names.pop()),
            Component::CurDir | Component::RootDir => {}
            name => names.push(name.as_os_str().to_string_lossy().into_owned()),
        }
    }
    names
}

fn link(file: &Path, from: Option<&Path>) -> String {
    let (file, from) = (names(file), from.map(names));
    // No path leads from one drive to another.
    let link = match from.filter(|from| !cfg!(windows) || from.first() == file.first()) {
        Some(from) => {
            let shared = from.iter().zip(&file).take_while(|(a, b)| a == b).count();
            "../".repeat(from.len() - shared) + &file[shared..].join("/")
        }
        None => format!("file:///{}", file.join("/")),
    };
    link.replace('%', "%25").replace(' ', "%20").replace('#', "%23").replace('?', "%3F")
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_inkscape_gets_its_links_back_as_it_reads_them() {
        let folders = Folders { drawing: Path::new("/home/my maps"), copy: Path::new("/tmp") };
        let drawing = |version: &str, link: &str| {
            format!(r#"<svg xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" inkscape:version="{version}"><image href="{link}"/></svg>"#).into_bytes()
        };
        let from_the_copy = "../home/my%20maps/art/a.png";
        for (version, link) in [
            ("1.2.2 (b0)", from_the_copy),
            ("1.4 (e7)", "art/a.png"),
            ("1.3", "file:///home/my%20maps/art/a.png"),
        ] {
            let live = drawing(version, from_the_copy);
            assert_eq!(folders.received(&live, b""), drawing(version, "art/a.png"));
            assert_eq!(
                folders.handed_back(&folders.received(&live, b""), &live),
                drawing(version, link)
            );
        }
    }

    #[test]
    fn a_whole_path_is_relative_again_only_if_the_drawing_has_it_so() {
        let folders = Folders { drawing: Path::new("/home/my maps"), copy: Path::new("/tmp") };
        let drawing =
            |[a, b]: [&str; 2]| format!(r#"<svg><image href="{a}"/><image href="{b}"/></svg>"#);
        let whole = ["file:///home/my%20maps/art/a.png", "file:///home/my%20maps/b.png"];
        let (live, saved) = (drawing(whole), drawing(["art/a.png", whole[1]]));
        assert_eq!(folders.received(live.as_bytes(), saved.as_bytes()), saved.as_bytes());
        assert_eq!(folders.received(live.as_bytes(), b""), live.as_bytes());
    }
}
