//! The few SVG elements that figures are made of. Lengths are in pixels, from the top left.

use super::{Colour, text};
use base64::prelude::{BASE64_STANDARD, Engine};

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    /// The point at these fractions of the width and height, from the bottom left.
    pub fn at(&self, across: f64, up: f64) -> Point {
        [self.left + across * self.width, self.top + (1.0 - up) * self.height]
    }

    pub fn corners(&self) -> [Point; 4] {
        [self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)]
    }

    fn attributes(&self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#)
    }
}

/// How a curve is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    /// Zero for no line.
    pub width: f64,
    pub dashed: bool,
    /// Whether each point is marked.
    pub dots: bool,
}

impl Pen {
    pub const FRAME: Self = Self::line(Colour::INK).thick(0.9);
    /// For what belongs to all layers together.
    pub const TOTAL: Self = Self::line(Colour::hex(0x6a3d9a));
    /// For exact solutions and guides to the eye.
    pub const REFERENCE: Self = Self { dashed: true, ..Self::line(Colour::INK).thick(1.1) };

    pub const fn line(colour: Colour) -> Self {
        Self { colour, width: 1.6, dashed: false, dots: false }
    }

    pub const fn thick(self, width: f64) -> Self {
        Self { width, ..self }
    }
}

/// Which part of a text stands at its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upwards,
}

#[derive(Default)]
pub struct Canvas {
    body: String,
    clips: usize,
}

impl Canvas {
    /// A line through `points`, broken at those that are not finite.
    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let Pen { colour, width, .. } = pen;
        let pieces = points.split(|point| !is_finite(point)).filter(|piece| piece.len() > 1);
        let path: String = pieces.map(path).collect();
        if width > 0.0 && !path.is_empty() {
            let dashes = if pen.dashed { r#" stroke-dasharray="5 3.5""# } else { "" };
            self.add(format!(
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#
            ));
        }
        if pen.dots {
            points.iter().filter(|point| is_finite(point)).for_each(|&at| self.dot(at, colour));
        }
    }

    pub fn dot(&mut self, [x, y]: Point, colour: Colour) {
        self.add(format!(
            r##"<circle cx="{x:.2}" cy="{y:.2}" r="3.4" fill="{colour}" stroke="#fff"/>"##
        ));
    }

    pub fn fill(&mut self, corners: &[Point], colour: Colour) {
        self.add(format!(r#"<path d="{}Z" fill="{colour}"/>"#, path(corners)));
    }

    pub fn outline(&mut self, corners: &[Point]) {
        self.line(&[corners, &corners[..2]].concat(), Pen::FRAME);
    }

    /// `y` is the middle of the height of a digit.
    pub fn text(&mut self, text: &str, [x, y]: Point, size: f64, anchor: Anchor) {
        let (anchor, turn) = match anchor {
            Anchor::Start => ("start", String::new()),
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.2} {y:.2})""#)),
        };
        let place = format!(r#"x="{x:.2}" y="{:.2}" text-anchor="{anchor}""#, y + 0.36 * size);
        if !text.is_empty() {
            self.add(format!(
                r#"<text {place} font-size="{size}"{turn}>{}</text>"#,
                text::escape(text)
            ));
        }
    }

    /// Stretches a PNG over `area`. `blocks` shows its pixels as they are, without smoothing.
    pub fn image(&mut self, png: &[u8], area: &Rectangle, blocks: bool) {
        let rendering = if blocks { r#" style="image-rendering:pixelated""# } else { "" };
        let source = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png));
        self.add(format!(
            r#"<image {} preserveAspectRatio="none"{rendering} xlink:href="{source}"/>"#,
            area.attributes()
        ));
    }

    /// Keeps what `draw` draws inside `area`.
    pub fn clipped(&mut self, area: &Rectangle, draw: impl FnOnce(&mut Self)) {
        self.clips += 1;
        let id = format!("panel{}", self.clips);
        self.add(format!(r#"<clipPath id="{id}"><rect {}/></clipPath>"#, area.attributes()));
        self.add(format!(r#"<g clip-path="url(#{id})">"#));
        draw(self);
        self.add("</g>".into());
    }

    pub fn into_svg(self, width: f64, height: f64) -> String {
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
 {size} viewBox="0 0 {width:.0} {height:.0}" font-family="{}" fill="{}" stroke-linejoin="round">
<rect {size} fill="#fff"/>
{}</svg>
"##,
            text::FAMILY,
            Colour::INK,
            self.body
        )
    }

    fn add(&mut self, element: String) {
        self.body += &element;
        self.body.push('\n');
    }
}

pub fn is_finite(point: &Point) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

fn path(points: &[Point]) -> String {
    // Renderers work in single precision, and drop a path that strays too far off the page.
    let near = |point: &Point| point.map(|coordinate| coordinate.clamp(-1e5, 1e5));
    let pairs: Vec<_> = points.iter().map(near).map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
    format!("M{}", pairs.join(" "))
}
