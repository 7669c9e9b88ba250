//! `seiche plot`.

use super::moment::Moment;
use super::session;
use crate::analysis::exact::Solution;
use crate::case::Case;
use crate::input::{Date, Overlay};
use crate::plot::draw::{Interval, Picture};
use crate::plot::{self, Exact, Measured, Motion, Request, Run, Section, Subject};
use crate::{Error, Result};
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;
use std::process::ExitCode;

/// Draw results as PNG, SVG or an animated GIF
#[derive(clap::Args)]
pub struct Args {
    /// Result files; several are overlaid, or set side by side
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture: .png, .svg or .gif [default: the first file's name, with .png]
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    when: When,
    /// Draw streamlines over maps
    #[arg(long)]
    streamlines: bool,
    /// Draw velocity arrows over maps
    #[arg(long, conflicts_with = "streamlines")]
    arrows: bool,
    /// Overlay the case's exact solution
    #[arg(long, conflicts_with = "record")]
    exact: bool,
    /// Overlay a table: t or x, then a column for each panel
    #[arg(long, value_name = "TABLE")]
    measured: Option<PathBuf>,
    /// Multiply the measured values by this [default: convert the units that the table states]
    #[arg(long, value_name = "FACTOR", requires = "measured")]
    #[arg(allow_negative_numbers = true, value_parser = finite)]
    measured_scale: Option<f64>,
    /// The date at t = 0, if the measurements have dates [default: the case's time.start]
    #[arg(long, value_name = "DATE", requires = "measured")]
    measured_start: Option<String>,
    /// Show only this part of a map's y axis
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = interval)]
    y_range: Option<Interval>,
    /// The range of values or colours; repeat it for further variables
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = interval)]
    range: Vec<Interval>,
    /// Draw water no deeper than this as dry, in m
    #[arg(long, value_name = "DEPTH", default_value_t = Run::DRY_DEPTH, value_parser = finite)]
    dry_depth: f64,
    /// A name for each file in the legend [default: the files' names]
    #[arg(long, value_name = "TEXT,...", value_delimiter = ',')]
    labels: Vec<String>,
    /// [default: the case's title]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The width of a PNG or GIF
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(200..=8000))]
    width: Option<u16>,
}

/// What to show of a frame. `converge` shares these.
#[derive(clap::Args)]
pub struct View {
    /// Variables to draw: those in the file, or layers, surface, level, depth, speed, qx, qy, vorticity
    #[arg(long = "variable", value_name = "NAME,...", value_delimiter = ',')]
    variables: Vec<String>,
    /// Layers to draw, counting from 1 at the bottom
    #[arg(long = "layer", value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    layers: Vec<usize>,
    /// Draw a 2D run along a line: x=X, y=Y or X0,Y0,X1,Y1
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    section: Option<Section>,
    /// Show only this part of the horizontal axis; times may be dates
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = span)]
    x_range: Option<[Moment; 2]>,
}

impl View {
    /// `start` is the date of 0 on the horizontal axis, if it has dates.
    pub fn request(&self, start: Option<Date>) -> Result<Request> {
        let (variables, layers) = (self.variables.clone(), self.layers.clone());
        let range = |[from, to]: [Moment; 2]| match [from.since(start)?, to.since(start)?] {
            [low, high] if low < high => Ok(Interval::new(low, high)),
            _ => Err(Error::input("--x-range: give the earlier first")),
        };
        let (section, x_range) = (self.section, self.x_range.map(range).transpose()?);
        Ok(Request { variables, layers, section, x_range, ..Request::default() })
    }
}

/// Frames, or a record through time. `export` shares these.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("record").args(["gauges", "gauge", "series"]).multiple(true))]
pub struct When {
    /// The frames nearest to these times, in s or as dates [default: the last, unless plotting a GIF]
    #[arg(long = "time", value_name = "T,...", value_delimiter = ',', conflicts_with = "record")]
    times: Vec<Moment>,
    /// All gauges through time
    #[arg(long)]
    gauges: bool,
    /// This gauge through time; repeat it for others
    #[arg(long, value_name = "NAME")]
    gauge: Vec<String>,
    /// Volume, energy and the other series of the whole domain
    #[arg(long, conflicts_with_all = ["gauges", "gauge"])]
    series: bool,
}

impl When {
    pub fn times(&self, start: Option<Date>) -> Result<Vec<f64>> {
        self.times.iter().map(|time| time.since(start)).collect()
    }

    pub fn subject(&self) -> Subject {
        if self.gauges || !self.gauge.is_empty() {
            return Subject::Gauges(self.gauge.clone());
        }
        if self.series { Subject::Series } else { Subject::Frames }
    }
}

pub fn main(args: Args) -> ExitCode {
    session::serial(|| {
        let output = args.output.clone().unwrap_or(args.files[0].with_extension("png"));
        let picture = Picture::new(&output, args.width)?;
        let runs = open(&args)?;
        plot::save(&runs, &request(&args, &runs)?, &picture)?;
        session::print(format_args!("Wrote {}", output.display()))
    })
}

fn request(args: &Args, runs: &[Run]) -> Result<Request> {
    let (start, subject) = (Run::common_start(runs), args.when.subject());
    let view = args.view.request(start.filter(|_| !matches!(subject, Subject::Frames)))?;
    let overlay = Overlay {
        scale: args.measured_scale,
        start: args.measured_start.as_deref(),
        run_start: start,
        run_end: runs[0].results.times().last().copied().unwrap_or(0.0),
    };
    let measured = args.measured.as_ref().map(|table| Measured::read(table, overlay));
    let lines = args.streamlines.then_some(Motion::Streamlines);
    Ok(Request {
        subject,
        times: args.when.times(start)?,
        motion: lines.or(args.arrows.then_some(Motion::Arrows)),
        measured: measured.transpose()?,
        y_range: args.y_range,
        ranges: args.range.clone(),
        title: args.title.clone(),
        ..view
    })
}

fn open(args: &Args) -> Result<Vec<Run>> {
    let (labels, files) = (args.labels.len(), args.files.len());
    if labels != 0 && labels != files {
        return Err(Error::input(format!("--labels: {labels} names for {files} files")));
    }
    let open = |(index, path): (usize, &PathBuf)| {
        let mut run = Run { dry_depth: args.dry_depth, ..Run::open(path)? };
        let namesakes = args.files.iter().filter(|other| other.file_stem() == path.file_stem());
        let usual = if namesakes.count() > 1 { &run.name } else { &run.label };
        run.label = args.labels.get(index).unwrap_or(usual).clone();
        if args.exact {
            let case = Case::parse(run.results.case(), &[]).map_err(|error| error.at(&run.name))?;
            let missing = || run.error("its case has no [exact] table");
            run.exact = Some(exact_solution(&case)?.ok_or_else(missing)?);
        }
        Ok(run)
    };
    args.files.iter().enumerate().map(open).collect()
}

/// The exact solution of `case`, if it has one, as pictures take it.
pub fn exact_solution(case: &Case) -> Result<Option<Exact>> {
    let Some(solution) = Solution::of(case)? else { return Ok(None) };
    Ok(Some(Box::new(move |name, layer, time, part| {
        let mut values = vec![f64::NAN; part.cells()];
        if solution.variables().iter().any(|known| known == name) {
            solution.sample(name, layer, time, part, &mut values)?;
        }
        Ok(values)
    })))
}

fn finite(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim().parse().ok().filter(|value: &f64| value.abs() < 1e100).ok_or("expected a number")
}

fn span(text: &str) -> std::result::Result<[Moment; 2], &'static str> {
    let ends =
        text.split_once(',').and_then(|(from, to)| Some([from.parse().ok()?, to.parse().ok()?]));
    match ends {
        Some([Moment::Number(_), Moment::Number(_)]) | None => {
            interval(text).map(|range| [range.low, range.high].map(Moment::Number))
        }
        Some(ends) => Ok(ends),
    }
}

fn interval(text: &str) -> std::result::Result<Interval, &'static str> {
    let ends = text.split_once(',').and_then(|(low, high)| finite(low).ok().zip(finite(high).ok()));
    let ordered = ends.filter(|(low, high)| low < high).map(|(low, high)| Interval::new(low, high));
    ordered.ok_or("expected two numbers, the lower first, as in 0,2.5")
}
