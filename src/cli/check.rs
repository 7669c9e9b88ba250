//! `seiche check`.

use super::session::{self, CaseArgs};
use crate::Result;
use crate::case::Case;
use crate::digits::rounded;
use crate::parallel::World;
use crate::simulation::{self, Estimate};
use indicatif::{DecimalBytes, HumanCount};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

/// Check a case and its fields, and say what a run would take
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// Draw the initial state, as PNG or SVG
    #[arg(long, value_name = "PICTURE")]
    plot: Option<PathBuf>,
    /// The grid must fit in the memory of this many machines like this one
    #[arg(long, value_name = "N", default_value = "1")]
    nodes: NonZeroUsize,
}

pub fn main(args: Args) -> ExitCode {
    session::serial(|| {
        let case = args.case.load(World::solo())?;
        simulation::check_memory(&case, args.nodes.get(), 1, 1)?;
        report(&case, &Estimate::of(&case)?)?;
        report_inputs(&case)?;
        if let Some(picture) = &args.plot {
            crate::plot::initial_state(&args.case.case, &args.case.settings, picture)?;
            session::print_rows(&[("picture", picture.display().to_string())])?;
        }
        Ok(())
    })
}

fn report(case: &Case, estimate: &Estimate) -> Result<()> {
    let steps = match estimate.first_step {
        dt if dt.is_finite() => {
            let (count, dt) = (HumanCount(estimate.steps as u64), rounded(dt, 3));
            let fewer =
                if estimate.may_take_substeps { "; sub-steps may make them far fewer" } else { "" };
            format!("about {count}, if all are like the first, {dt:?} s{fewer}")
        }
        _ => "unknown, since nothing moves at the start".to_owned(),
    };
    let (frames, size) =
        (session::counted(estimate.frames, "frame"), DecimalBytes(estimate.output_bytes as u64));
    let caveat = if case.output.compression.is_some() { " before compression" } else { "" };
    session::print_rows(&[
        ("case", case.title.clone()),
        ("grid", session::describe_grid(&case.grid)),
        ("scheme", case.scheme().to_owned()),
        ("memory", DecimalBytes(estimate.memory_bytes as u64).to_string()),
        ("time", format!("0 to {} s", case.time.end)),
        ("steps", steps),
        ("output", format!("{frames}, {size}{caveat}")),
    ])
}

/// What was understood of each file.
fn report_inputs(case: &Case) -> Result<()> {
    for input in &case.inputs {
        session::print(format_args!("\n{}", input.origin()))?;
        let (_, survey) = input.survey()?.unwrap_or_default();
        survey
            .warnings
            .iter()
            .for_each(|it| session::warn(format_args!("{}: {it}", input.origin())));
        for (topic, fact) in [input.account().unwrap_or_default().facts, survey.facts].concat() {
            session::print(format_args!("  {topic:<8} {fact}"))?;
        }
    }
    Ok(())
}
