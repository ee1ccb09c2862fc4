//! Turns the nodes of a drawing into PDF's painting operators.

use pdf_writer::types::{
    BlendMode, FunctionShadingType, LineCapStyle, LineJoinStyle, TextRenderingMode,
};
use pdf_writer::{Content, Filter, Finish, Name, Ref, Str, TextStr};
use usvg::tiny_skia_path::{self, PathSegment, Point};
use usvg::{Color, FillRule, Group, ImageKind, Node, Paint, PaintOrder, Rect, Transform};

use super::fonts::{EmbeddedFonts, clusters};
use super::objects::{Handle, Objects, ResourceKind, deflated};
use super::{matrix, pictures};

/// Effects are drawn at 300 dots an inch.
const PRINT_DENSITY: f32 = 300.0 / 96.0;

pub(super) struct Canvas<'a> {
    content: Content,
    objects: &'a mut Objects,
    fonts: &'a mut EmbeddedFonts,
    /// The page, in pixels.
    page: Rect,
}

/// Where in the drawing a node is.
#[derive(Clone, Copy)]
struct NodeContext<'t> {
    /// The drawing whose fonts it uses; a placed SVG picture has its own.
    tree: &'t usvg::Tree,
    /// From its parent's space to the page's pixels.
    to_page: Transform,
}

impl<'a> Canvas<'a> {
    /// The operators of the whole page.
    pub(super) fn page(
        tree: &usvg::Tree,
        page: Rect,
        upright: Transform,
        objects: &'a mut Objects,
        fonts: &'a mut EmbeddedFonts,
    ) -> Vec<u8> {
        let mut canvas = Self { content: Content::new(), objects, fonts, page };
        canvas.content.transform(matrix(upright));
        canvas.group(tree.root(), NodeContext { tree, to_page: Transform::identity() });
        canvas.content.finish().into_vec()
    }

    fn node(&mut self, node: &Node, place: NodeContext) {
        // What is on another page must not be found on this one.
        if let Node::Text(text) = node
            && text
                .stroke_bounding_box()
                .transform(place.to_page)
                .is_some_and(|area| area.intersect(&self.page).is_none())
        {
            return;
        }
        match node {
            Node::Group(group) if is_plain_group(group) => self.group(group, place),
            Node::Group(group) => {
                let area = group.layer_bounding_box().and_then(|b| b.transform(group.transform()));
                self.as_picture(node, area.map(|area| area.to_rect()), place);
            }
            Node::Path(path) if !path.is_visible() => {}
            Node::Path(path) if is_plain_path(path) => self.path(path),
            Node::Path(path) => self.as_picture(node, path.stroke_bounding_box(), place),
            Node::Image(image) if image.is_visible() => self.image(node, image, place),
            Node::Image(_) => {}
            Node::Text(text) => self.text(text, place),
        }
    }

    fn group(&mut self, group: &Group, place: NodeContext) {
        let place = NodeContext { to_page: place.to_page.pre_concat(group.transform()), ..place };
        self.content.save_state().transform(matrix(group.transform()));
        if let Some((outline, rule)) = group.clip_path().and_then(clip_outline) {
            self.clip(&outline, rule);
        }
        let blend = blend_mode(group.blend_mode());
        match group.layer_bounding_box() {
            Some(area) if group.opacity().get() < 1.0 || blend != BlendMode::Normal => {
                let outer = std::mem::replace(&mut self.content, Content::new());
                group.children().iter().for_each(|child| self.node(child, place));
                let inner = std::mem::replace(&mut self.content, outer);
                let form = self.transparency_group(inner, area.to_rect());
                let state = self.objects.state(group.opacity().get(), blend);
                self.content.set_parameters(state.name()).x_object(form.name());
            }
            _ => group.children().iter().for_each(|child| self.node(child, place)),
        }
        self.content.restore_state();
    }

    fn transparency_group(&mut self, content: Content, area: Rect) -> Handle {
        let (id, handle) = self.objects.resource(ResourceKind::XObject);
        let (packed, resources) = (deflated(&content.finish()), self.objects.resources);
        let mut form = self.objects.pdf.form_xobject(id, &packed);
        form.bbox(pdf_writer::Rect::new(area.left(), area.top(), area.right(), area.bottom()));
        form.filter(Filter::FlateDecode).pair(Name(b"Resources"), resources);
        form.group().transparency().isolated(true).color_space().device_rgb();
        handle
    }

    fn path(&mut self, path: &usvg::Path) {
        let under = path.paint_order() == PaintOrder::StrokeAndFill;
        if let Some(stroke) = path.stroke().filter(|_| under) {
            self.stroke(path.data(), stroke);
        }
        if let Some(fill) = path.fill() {
            self.fill(path.data(), fill.paint(), fill.opacity().get(), fill.rule());
        }
        if let Some(stroke) = path.stroke().filter(|_| !under) {
            self.stroke(path.data(), stroke);
        }
    }

    fn begin(&mut self, opacity: f32) {
        self.content.save_state();
        if opacity < 1.0 {
            self.content.set_parameters(self.objects.state(opacity, BlendMode::Normal).name());
        }
    }

    fn fill(&mut self, shape: &tiny_skia_path::Path, paint: &Paint, opacity: f32, rule: FillRule) {
        self.begin(opacity);
        match paint {
            Paint::Color(colour) => {
                let [red, green, blue] = channels(*colour);
                self.content.set_fill_rgb(red, green, blue);
                self.outline(shape);
                _ = match rule {
                    FillRule::NonZero => self.content.fill_nonzero(),
                    FillRule::EvenOdd => self.content.fill_even_odd(),
                };
            }
            Paint::LinearGradient(g) => {
                self.clip(shape, rule);
                self.shade(g, FunctionShadingType::Axial, &[g.x1(), g.y1(), g.x2(), g.y2()]);
            }
            Paint::RadialGradient(g) => {
                self.clip(shape, rule);
                let circles = [g.fx(), g.fy(), g.fr().get(), g.cx(), g.cy(), g.r().get()];
                self.shade(g, FunctionShadingType::Radial, &circles);
            }
            Paint::Pattern(_) => {}
        }
        self.content.restore_state();
    }

    fn stroke(&mut self, shape: &tiny_skia_path::Path, stroke: &usvg::Stroke) {
        let Paint::Color(colour) = stroke.paint() else { return };
        let [red, green, blue] = channels(*colour);
        self.begin(stroke.opacity().get());
        self.content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width().get());
        self.content.set_miter_limit(stroke.miterlimit().get());
        self.content.set_line_cap(match stroke.linecap() {
            usvg::LineCap::Butt => LineCapStyle::ButtCap,
            usvg::LineCap::Round => LineCapStyle::RoundCap,
            usvg::LineCap::Square => LineCapStyle::ProjectingSquareCap,
        });
        self.content.set_line_join(match stroke.linejoin() {
            usvg::LineJoin::Miter | usvg::LineJoin::MiterClip => LineJoinStyle::MiterJoin,
            usvg::LineJoin::Round => LineJoinStyle::RoundJoin,
            usvg::LineJoin::Bevel => LineJoinStyle::BevelJoin,
        });
        if let Some(dashes) = stroke.dasharray() {
            self.content.set_dash_pattern(dashes.iter().copied(), stroke.dashoffset());
        }
        self.outline(shape);
        self.content.stroke().restore_state();
    }

    /// Paints a gradient over all that is not clipped away.
    fn shade(&mut self, gradient: &usvg::BaseGradient, kind: FunctionShadingType, at: &[f32]) {
        let stops = gradient.stops().iter().map(|stop| (stop.offset().get(), stop.color()));
        let mut stops: Vec<(f32, Color)> = stops.collect();
        let (Some(&(_, first)), Some(&(_, last))) = (stops.first(), stops.last()) else { return };
        stops.insert(0, (0.0, first));
        stops.push((1.0, last));
        let mut blends: Vec<Ref> = Vec::new();
        for pair in stops.windows(2) {
            let id = self.objects.next();
            let mut blend = self.objects.pdf.exponential_function(id);
            blend.domain([0.0, 1.0]).c0(channels(pair[0].1)).c1(channels(pair[1].1)).n(1.0);
            blends.push(id);
        }
        let function = self.objects.next();
        let mut all = self.objects.pdf.stitching_function(function);
        all.domain([0.0, 1.0]).encode(blends.iter().flat_map(|_| [0.0, 1.0]));
        all.bounds(stops[1..stops.len() - 1].iter().map(|stop| stop.0)).functions(blends);
        all.finish();

        let (id, handle) = self.objects.resource(ResourceKind::Shading);
        let mut shading = self.objects.pdf.function_shading(id);
        shading.shading_type(kind).coords(at.iter().copied()).function(function);
        shading.extend([true, true]).color_space().device_rgb();
        self.content.transform(matrix(gradient.transform())).shading(handle.name());
    }

    fn clip(&mut self, shape: &tiny_skia_path::Path, rule: FillRule) {
        self.outline(shape);
        match rule {
            FillRule::NonZero => self.content.clip_nonzero(),
            FillRule::EvenOdd => self.content.clip_even_odd(),
        }
        .end_path();
    }

    fn outline(&mut self, shape: &tiny_skia_path::Path) {
        let mut last = Point::zero();
        for segment in shape.segments() {
            match segment {
                PathSegment::MoveTo(to) => self.content.move_to(to.x, to.y),
                PathSegment::LineTo(to) => self.content.line_to(to.x, to.y),
                PathSegment::QuadTo(by, to) => {
                    let handle = |end: f32, by: f32| (end + 2.0 * by) / 3.0;
                    let (x1, y1) = (handle(last.x, by.x), handle(last.y, by.y));
                    let (x2, y2) = (handle(to.x, by.x), handle(to.y, by.y));
                    self.content.cubic_to(x1, y1, x2, y2, to.x, to.y)
                }
                PathSegment::CubicTo(a, b, to) => {
                    self.content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y)
                }
                PathSegment::Close => self.content.close_path(),
            };
            if let PathSegment::MoveTo(to)
            | PathSegment::LineTo(to)
            | PathSegment::QuadTo(_, to)
            | PathSegment::CubicTo(_, _, to) = segment
            {
                last = to;
            }
        }
    }

    /// Text with a halo, an underline or a fancy font is drawn from its outlines, and still gets
    /// invisible glyphs, so that every name can be searched for.
    fn text(&mut self, text: &usvg::Text, place: NodeContext) {
        let spans = || text.layouted().iter().filter(|span| span.visible);
        let is_plain = spans().all(|span| {
            span.stroke.is_none()
                && [&span.underline, &span.overline, &span.line_through].iter().all(|l| l.is_none())
                && span.fill.as_ref().is_some_and(|fill| matches!(fill.paint(), Paint::Color(_)))
                && span.positioned_glyphs.iter().all(|glyph| {
                    self.fonts.get(glyph.font, place.tree, self.objects).is_some_and(|f| f.is_plain)
                })
        });
        if !is_plain {
            self.group(text.flattened(), place);
        }
        for span in spans() {
            let fill = span.fill.as_ref().filter(|_| is_plain);
            self.begin(fill.map_or(1.0, |fill| fill.opacity().get()));
            if let Some(Paint::Color(colour)) = fill.map(usvg::Fill::paint) {
                let [red, green, blue] = channels(*colour);
                self.content.set_fill_rgb(red, green, blue);
            } else {
                self.content.set_text_rendering_mode(TextRenderingMode::Invisible);
            }
            self.content.begin_text();
            let mut current = None;
            for cluster in clusters(&span.positioned_glyphs) {
                let letters: String = cluster.iter().map(|glyph| &*glyph.text).collect();
                let is_mapped = match cluster {
                    [only] => self
                        .fonts
                        .get(only.font, place.tree, self.objects)
                        .is_none_or(|font| font.stands_for(only)),
                    _ => false,
                };
                if !is_mapped {
                    self.content
                        .begin_marked_content_with_properties(Name(b"Span"))
                        .properties()
                        .actual_text(TextStr(&letters));
                }
                for glyph in cluster {
                    let Some(font) = self.fonts.get(glyph.font, place.tree, self.objects) else {
                        continue;
                    };
                    if current.replace(glyph.font) != Some(glyph.font) {
                        self.content.set_font(font.handle.name(), 1.0);
                    }
                    let at =
                        glyph.outline_transform().pre_scale(font.units_per_em, font.units_per_em);
                    self.content.set_text_matrix(matrix(at)).show(Str(&font.code(glyph)));
                }
                if !is_mapped {
                    self.content.end_marked_content();
                }
            }
            self.content.end_text().restore_state();
        }
    }

    fn image(&mut self, node: &Node, image: &usvg::Image, place: NodeContext) {
        let area = image.size().to_non_zero_rect(0.0, 0.0).to_rect();
        let bytes: &[u8] = match image.kind() {
            ImageKind::SVG(tree) => {
                self.content.save_state();
                self.clip(&tiny_skia_path::PathBuilder::from_rect(area), FillRule::NonZero);
                self.group(tree.root(), NodeContext { tree, ..place });
                self.content.restore_state();
                return;
            }
            ImageKind::JPEG(bytes)
            | ImageKind::PNG(bytes)
            | ImageKind::GIF(bytes)
            | ImageKind::WEBP(bytes) => bytes,
        };
        let embedded = |objects: &mut Objects| {
            pictures::jpeg(bytes, objects)
                .or_else(|| pictures::drawn(node, Transform::identity(), area, 1.0, objects))
        };
        if let Some(picture) = self.objects.picture(bytes, embedded) {
            self.show(&picture, Transform::identity(), area);
        }
    }

    /// Draws a node that covers `area` of its parent's space as pixels on the page.
    fn as_picture(&mut self, node: &Node, area: Option<Rect>, place: NodeContext) {
        let on_page = area.and_then(|area| area.transform(place.to_page)?.intersect(&self.page));
        let Some((area, from_page)) = on_page.zip(place.to_page.invert()) else { return };
        let picture = pictures::drawn(node, place.to_page, area, PRINT_DENSITY, self.objects);
        if let Some(picture) = picture {
            self.show(&picture, from_page, area);
        }
    }

    fn show(&mut self, picture: &Handle, space: Transform, area: Rect) {
        let onto_area = [area.width(), 0.0, 0.0, -area.height(), area.x(), area.bottom()];
        self.content.save_state().transform(matrix(space)).transform(onto_area);
        self.content.x_object(picture.name()).restore_state();
    }
}

fn channels(colour: Color) -> [f32; 3] {
    [colour.red, colour.green, colour.blue].map(|channel| f32::from(channel) / 255.0)
}

fn is_plain_group(group: &Group) -> bool {
    group.filters().is_empty()
        && group.mask().is_none()
        && group.clip_path().is_none_or(|clip| clip_outline(clip).is_some())
}

fn is_plain_path(path: &usvg::Path) -> bool {
    let is_opaque_ramp = |gradient: &usvg::BaseGradient| {
        gradient.spread_method() == usvg::SpreadMethod::Pad
            && gradient.stops().iter().all(|stop| stop.opacity().get() == 1.0)
    };
    path.stroke().is_none_or(|stroke| matches!(stroke.paint(), Paint::Color(_)))
        && path.fill().is_none_or(|fill| match fill.paint() {
            Paint::Color(_) => true,
            Paint::LinearGradient(gradient) => is_opaque_ramp(gradient),
            Paint::RadialGradient(gradient) => is_opaque_ramp(gradient),
            Paint::Pattern(_) => false,
        })
}

/// The shape of a clip that consists of one path, as nearly all do.
fn clip_outline(clip: &usvg::ClipPath) -> Option<(tiny_skia_path::Path, FillRule)> {
    let (mut group, mut placing) = (clip.root(), clip.transform());
    while clip.clip_path().is_none() && group.clip_path().is_none() {
        placing = placing.pre_concat(group.transform());
        match group.children() {
            [Node::Group(inner)] => group = inner,
            [Node::Path(path)] => {
                return Some((path.data().clone().transform(placing)?, path.fill()?.rule()));
            }
            _ => break,
        }
    }
    None
}

fn blend_mode(mode: usvg::BlendMode) -> BlendMode {
    use usvg::BlendMode as Svg;
    match mode {
        Svg::PlusLighter => BlendMode::Screen,
        Svg::Normal => BlendMode::Normal,
        Svg::Multiply => BlendMode::Multiply,
        Svg::Screen => BlendMode::Screen,
        Svg::Overlay => BlendMode::Overlay,
        Svg::Darken => BlendMode::Darken,
        Svg::Lighten => BlendMode::Lighten,
        Svg::ColorDodge => BlendMode::ColorDodge,
        Svg::ColorBurn => BlendMode::ColorBurn,
        Svg::HardLight => BlendMode::HardLight,
        Svg::SoftLight => BlendMode::SoftLight,
        Svg::Difference => BlendMode::Difference,
        Svg::Exclusion => BlendMode::Exclusion,
        Svg::Hue => BlendMode::Hue,
        Svg::Saturation => BlendMode::Saturation,
        Svg::Color => BlendMode::Color,
        Svg::Luminosity => BlendMode::Luminosity,
    }
}
