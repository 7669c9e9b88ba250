//! All of the library's interface: make a case, run it, and read the results.
//!
//!     cargo run --release --example dam_break

use seiche::{Case, Results};

const DAM_BREAK: &str = r#"
[grid]
x = [0, 100]
cells = 100

[[layer]]
depth = "if(x < 50, 2, 1)"

[time]
end = 5

[[gauge]]
name = "downstream"
x = 60
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `Case::load` takes a file, or the name of a built-in case. The settings are those of --set.
    let case = Case::parse(DAM_BREAK, &["grid.cells=1000".to_owned()])?;
    let folder = tempfile::tempdir()?;
    let output = folder.path().join("dam-break.nc");
    let summary = seiche::run(&case, &output)?;
    println!("{} after {} steps", summary.status, summary.steps);

    let results = Results::open(&output)?;
    let last = results.times().len() - 1;
    let (x, depth) = (results.x(), results.field("h", last, 0)?);
    let front = depth.iter().rposition(|&depth| depth > 1.2).ok_or("there is no bore")?;
    println!("the bore is at x = {:.1} m at t = {} s", x[front], results.times()[last]);

    let (times, level) = (results.gauge_times()?, results.read_gauge(0, "level", 0)?);
    let arrival = level.iter().position(|&level| level > 1.2).ok_or("it has not arrived")?;
    println!("it passed the gauge at t = {:.2} s", times[arrival]);

    let volume = results.read_series("volume", 0)?;
    println!("the volume changed by {:.1e} m3", volume[volume.len() - 1] - volume[0]);
    Ok(())
}
