//! The numbered objects of a PDF, and the names by which the page refers to them.

use std::collections::BTreeMap;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::BlendMode;
use pdf_writer::{Name, Pdf, Ref};

/// A kind of resource, as its dictionary is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ResourceKind {
    ExtGState,
    Font,
    Shading,
    XObject,
}

/// What a content stream calls a resource.
#[derive(Clone, Debug)]
pub(super) struct Handle(String);

impl Handle {
    pub(super) fn name(&self) -> Name<'_> {
        Name(self.0.as_bytes())
    }
}

pub(super) struct Objects {
    pub(super) pdf: Pdf,
    /// The one dictionary of resources, which the page and all its groups share.
    pub(super) resources: Ref,
    unused: Ref,
    listed: BTreeMap<ResourceKind, Vec<(Handle, Ref)>>,
    states: BTreeMap<(u32, u8), Handle>,
    /// By the bytes of their files.
    pictures: BTreeMap<Vec<u8>, Handle>,
}

impl Objects {
    pub(super) fn new() -> Self {
        Self {
            pdf: Pdf::new(),
            resources: Ref::new(1),
            unused: Ref::new(2),
            listed: BTreeMap::new(),
            states: BTreeMap::new(),
            pictures: BTreeMap::new(),
        }
    }

    pub(super) fn next(&mut self) -> Ref {
        self.unused.bump()
    }

    /// A number for a new resource, and its name.
    pub(super) fn resource(&mut self, kind: ResourceKind) -> (Ref, Handle) {
        let id = self.next();
        let handle = Handle(format!("R{}", id.get()));
        self.listed.entry(kind).or_default().push((handle.clone(), id));
        (id, handle)
    }

    /// The graphics state that paints with this opacity and blending.
    pub(super) fn state(&mut self, opacity: f32, blend: BlendMode) -> Handle {
        let key = (opacity.to_bits(), blend as u8);
        if let Some(known) = self.states.get(&key) {
            return known.clone();
        }
        let (id, handle) = self.resource(ResourceKind::ExtGState);
        let mut state = self.pdf.ext_graphics(id);
        state.non_stroking_alpha(opacity).stroking_alpha(opacity).blend_mode(blend);
        self.states.insert(key, handle.clone());
        handle
    }

    /// A picture is `embedded` the first time that it shows.
    pub(super) fn picture(
        &mut self,
        file: &[u8],
        embedded: impl FnOnce(&mut Self) -> Option<Handle>,
    ) -> Option<Handle> {
        if !self.pictures.contains_key(file) {
            let handle = embedded(self)?;
            self.pictures.insert(file.to_owned(), handle);
        }
        self.pictures.get(file).cloned()
    }

    pub(super) fn finish(mut self) -> Pdf {
        let mut all = self.pdf.indirect(self.resources).dict();
        for (kind, resources) in &self.listed {
            let mut some = all.insert(Name(format!("{kind:?}").as_bytes())).dict();
            some.pairs(resources.iter().map(|(handle, id)| (handle.name(), *id)));
        }
        drop(all);
        self.pdf
    }
}

pub(super) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    // Writing to memory does not fail.
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap_or_default()
}
