//! One legend for a whole figure. It stands above the panels, where it can cover nothing.

use super::axes::TICK_SIZE;
use super::canvas::{Anchor, Canvas, Pen, Rectangle};
use super::{Chart, Colour, text};

const LINE_HEIGHT: f64 = 20.0;
const SAMPLE_WIDTH: f64 = 24.0;

#[derive(PartialEq)]
enum Sample {
    Fill(Colour),
    Line(Pen),
}

/// Draws each different entry once, in lines from `top`, and returns where they end.
pub fn draw(canvas: &mut Canvas, charts: &[&Chart], [left, right]: [f64; 2], top: f64) -> f64 {
    let bands = charts.iter().flat_map(|chart| chart.bands.iter().rev());
    let curves = charts.iter().flat_map(|chart| &chart.curves);
    let fills = bands.map(|band| (&band.top.label, Sample::Fill(band.colour)));
    let mut entries = Vec::new();
    for entry in fills.chain(curves.map(|curve| (&curve.label, Sample::Line(curve.pen)))) {
        if !entry.0.is_empty() && !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let (mut x, mut bottom) = (f64::INFINITY, top);
    for (label, sample) in entries {
        let label = text::fitted(label, TICK_SIZE, right - left - 2.0 * SAMPLE_WIDTH);
        let width = SAMPLE_WIDTH + 6.0 + text::width(&label, TICK_SIZE);
        if x + width > right {
            (x, bottom) = (left, bottom + LINE_HEIGHT);
        }
        let area = Rectangle { left: x, top: bottom - 16.0, width: SAMPLE_WIDTH, height: 11.0 };
        match sample {
            Sample::Fill(colour) => canvas.fill(&area.corners(), colour),
            Sample::Line(pen) => {
                canvas.line(&[area.at(0.0, 0.5), area.at(1.0, 0.5)], Pen { dots: false, ..pen });
                canvas.line(&[area.at(0.5, 0.5)], pen);
            }
        }
        canvas.text(&label, area.at(1.25, 0.5), TICK_SIZE, Anchor::Start);
        x += width + 18.0;
    }
    bottom
}
