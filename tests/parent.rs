//! A run that starts from the results of another.

mod common;
mod nested;

use common::{Folder, assert_same_bits};
use nested::NESTED;
use seiche::Results;

/// Two layers around an island, with a wall.
const SEA: &str = "
grid = { x = [0, 60], y = [0, 40], cells = [30, 20] }
terrain.bed = '-4 + 5 * exp(-((x - 35)^2 + (y - 20)^2) / 90)'
terrain.solid = 'abs(x - 13) < 2 && y < 12'
time.end = 2
output.every = 1
";

/// Runs `parent.toml`, and writes `child.toml` with that parent.
fn family(parent: &str, child: &str) -> Folder {
    let folder = Folder::new();
    folder.write("parent.toml", parent);
    folder.write("child.toml", format!("parent.file = 'parent.nc'\n{child}"));
    folder.seiche(&["run", "parent.toml"]).ok();
    folder
}

fn child(folder: &Folder, settings: &[&str]) -> Results {
    folder.seiche(&["run", "child.toml", "--overwrite"]).set(settings).ok();
    folder.results("child.nc")
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

fn stirred_sea() -> Folder {
    let parent =
        "layer = [{ density = 1030, level = '-2 + x / 200' }, { level = 'y / 400', u = 0.2 }]
        tracer = [{ name = 'dye', initial = 'x + y' }]";
    let child = "layer = [{}, {}]
        tracer = [{ name = 'new' }, { name = 'dye' }]";
    family(&format!("{SEA}{parent}"), &format!("{SEA}{child}"))
}

#[test]
fn on_its_own_grid_a_frame_is_taken_as_it_is() {
    let folder = stirred_sea();
    let parent = folder.results("parent.nc");
    // A scheme with its velocities in the cells writes them as it was given them.
    for (frame, time) in [(2, "title=last"), (1, "parent.time=1")] {
        let child = child(&folder, &[time, "time.end=0", "scheme.name=muscl"]);
        for layer in 0..2 {
            let depth = parent.field("h", frame, layer).unwrap();
            for name in ["h", "u", "v", "dye"] {
                let (was, is) = (parent.field(name, frame, layer), child.field(name, 0, layer));
                let changes = was.unwrap().into_iter().zip(is.unwrap()).map(|(was, is)| is - was);
                let wet = changes.zip(&depth).filter(|(_, h)| **h > 1e-6).map(|it| it.0);
                assert!(largest(wet) < 1e-14, "{name} of layer {layer}");
            }
            let gained = child.field("h", 0, layer).unwrap().into_iter().zip(&depth);
            assert!(largest(gained.map(|(is, was)| is - was)) <= 2e-6);
            assert_eq!(largest(child.field("new", 0, layer).unwrap()), 0.0);
        }
    }
    let kept = child(&folder, &["time.end=0", "layer.2.u=0", "tracer.2.initial=7"]);
    assert_eq!(largest(kept.field("u", 0, 1).unwrap()), 0.0);
    assert_eq!(largest(kept.field("dye", 0, 1).unwrap()), 7.0);
    drop(kept);
    let densities = hdf5::File::open(folder.path("child.nc")).unwrap().dataset("density").unwrap();
    assert_eq!(densities.read_raw::<f64>().unwrap(), [1030.0, 1000.0]);
}

#[test]
fn a_smooth_state_reaches_a_finer_grid_at_second_order() {
    let wave = |x: f64, y: f64| 0.1 * (x / 9.0).sin() * (y / 7.0).cos();
    let errors = [30, 60].map(|cells| {
        let parent = format!(
            "grid = {{ x = [0, 60], y = [0, 60], cells = [{cells}, {cells}] }}
            layer = [{{ level = '3 + 0.1 * sin(x / 9) * cos(y / 7)', v = '0.1 * sin(x / 9) * cos(y / 7)' }}]
            tracer = [{{ name = 'dye', initial = '0.1 * sin(x / 9) * cos(y / 7)' }}]
            scheme.name = 'muscl'
            time.end = 0"
        );
        let harbour = "grid = { x = [11, 47], y = [7, 33], cells = [97, 71] }
            terrain.bed = 'sin(5 * x)'
            layer = [{}]
            tracer = [{ name = 'dye' }]
            output.variables = ['level', 'v', 'dye']
            scheme.name = 'muscl'
            time.end = 0";
        let folder = family(&parent, harbour);
        let child = child(&folder, &[]);
        let (x, y) = (child.x(), child.y());
        [("level", 3.0), ("v", 0.0), ("dye", 0.0)].map(|(name, mean)| {
            let values = child.field(name, 0, 0).unwrap().into_iter().enumerate();
            largest(values.map(|(k, value)| value - mean - wave(x[k % 97], y[k / 97])))
        })
    });
    // Bilinear interpolation errs by at most dx^2 (|f_xx| + |f_yy|) / 8.
    let bound = 4.0 * 0.1 * (1.0 / 81.0 + 1.0 / 49.0) / 8.0;
    for (coarse, fine) in errors[0].into_iter().zip(errors[1]) {
        assert!(coarse <= bound && (coarse / fine).log2() > 1.9, "{errors:?}");
    }
}

#[test]
fn a_parent_at_rest_leaves_its_child_at_rest_on_another_bed() {
    // A creek crosses the island, and the wall is gone.
    let creek = "grid = { x = [5, 55], y = [3, 37], cells = [75, 51] }
        terrain.bed = 'if(abs(y - 20) < 1, -3, -4 + 5 * exp(-((x - 35)^2 + (y - 20)^2) / 90)) + 0.5 * sin(7 * x * y)'
        layer = [{}, {}]
        output.variables = ['h', 'u', 'v', 'flux_x']
        time.end = 1";
    let folder =
        family(&format!("{SEA}layer = [{{ density = 1030, level = -2 }}, {{ level = 0 }}]"), creek);
    // The east side cuts through the island and its creek.
    let sides = NESTED.replacen(" = ", "=", 1);
    let nested = |scheme| [&sides, "grid.x=[5,36]", "time.end=2", scheme];
    for settings in [&[][..], &nested("scheme.name=muscl"), &nested("scheme.name=staggered")] {
        let child = child(&folder, settings);
        let bed = child.field("bed", 0, 0).unwrap();
        let depths = child.field("h", 1, 0).unwrap().into_iter().zip(bed);
        assert!(largest(depths.map(|(h, bed)| h - (-2.0 - bed).max(0.0))) < 1e-12, "{settings:?}");
        for (name, layer) in [("u", 0), ("v", 0), ("u", 1), ("v", 1)] {
            let speed = largest(child.field(name, 1, layer).unwrap());
            assert!(speed < 1e-11, "{name} of layer {layer}: {settings:?}");
        }
    }
}

#[test]
fn the_valley_behind_a_dam_stays_dry() {
    // The valley's far side rises through the level of the reservoir.
    let ground = "if(x < 30, 0, if(x < 40, 8, (x - 40) / 6))";
    let reservoir = format!(
        "grid = {{ x = [0, 100], cells = 20 }}
        terrain.bed = '{ground}'
        layer = [{{ depth = 'if(x < 30, 5, 0)' }}]
        time.end = 0"
    );
    let rough = format!(
        "grid = {{ x = [0, 100], cells = 400 }}
        terrain.bed = '{ground} + sin(9 * x)'
        layer = [{{}}]
        time.end = 0"
    );
    let folder = family(&reservoir, &rough);
    let child = child(&folder, &[]);
    let [bed, depth] = ["bed", "h"].map(|name| child.field(name, 0, 0).unwrap());
    assert!(largest((0..120).map(|cell| bed[cell] + depth[cell] - 5.0)) < 1e-14);
    assert_eq!(largest(depth[120..].iter().copied()), 0.0);
}

#[test]
fn the_waters_on_either_side_of_a_dam_are_not_blended() {
    let parent = "grid = { x = [0, 20], cells = 10 }
        terrain.solid = 'abs(x - 10) < 2'
        layer = [{ depth = 'if(x < 10, 1, 0.5)' }]
        tracer = [{ name = 'dye', initial = 'if(x < 10, 3, 7)' }]
        time.end = 0";
    let fine = "grid = { x = [0, 20], cells = 40 }
        layer = [{}]
        tracer = [{ name = 'dye' }]
        time.end = 0";
    let child = child(&family(parent, fine), &[]);
    for (name, [west, east]) in [("h", [1.0, 0.5]), ("dye", [3.0, 7.0])] {
        assert_eq!(child.field(name, 0, 0).unwrap(), [[west; 20], [east; 20]].concat());
    }
}

#[test]
fn a_child_keeps_its_bits_on_any_ranks_and_notices_another_parent() {
    let folder = stirred_sea();
    let run = folder.seiche(&["run", "child.toml", "--resume"]).set(&["grid.cells=[47,33]"]);
    run.clone().args(&["-o", "whole.nc"]).ok();
    run.clone().args(&["--max-wall-time", "0"]).ranks(3).fails(75);
    std::fs::rename(folder.path("parent.nc"), folder.path("moved.nc")).unwrap();
    let run = run.set(&["parent.file=moved.nc"]);
    run.clone().ranks(2).ok();
    assert_same_bits(&folder.path("whole.nc"), &folder.path("child.nc"));

    folder
        .seiche(&["run", "parent.toml", "-o", "moved.nc", "--overwrite"])
        .set(&["time.end=1"])
        .ok();
    run.fails(2).says_once(&["layer.1.level (the values from its file)"]);
    run.args(&["-o", "moved.nc", "--overwrite"]).fails(2).says_once(&["is an input of this case"]);
}

#[test]
fn a_parent_that_will_not_do_is_refused() {
    let folder = stirred_sea();
    let whole = std::fs::read(folder.path("parent.nc")).unwrap();
    folder.write("cut.nc", &whole[..whole.len() / 2]);
    for (output, setting) in
        [("thin.nc", "output.variables=['h','u','v']"), ("f32.nc", "output.precision=f32")]
    {
        folder.seiche(&["run", "parent.toml", "-o", output]).set(&[setting]).ok();
    }
    let check = |setting| folder.seiche(&["check", "child.toml"]).set(&[setting]);
    for (setting, cause) in [
        ("parent.file=none.nc", "No such file"),
        ("parent.file=parent.toml", "not a results file"),
        ("parent.file=cut.nc", "cut off"),
        ("parent.file=parent.nc.checkpoint", "not results"),
        ("parent.file=thin.nc", "lack `dye`"),
        ("parent.time=1.5", "try 1 or 2"),
        ("grid.x=[0,70]", "its own x goes from 0 to 60"),
        ("layer=[{}]", "its layers number 2"),
        ("grid={ longitude=[0,1], latitude=[0,1], cells=[9,9] }", "no coordinate system"),
    ] {
        check(setting).fails(2).says_once(&["parent.file", cause]);
    }
    check("terrain.solid={ file = 'parent.nc', variable = 'solid' }").ok();
    check("parent.file=f32.nc").ok().says("f32");
}

#[test]
fn the_example_in_the_manual_runs() {
    let page = include_str!("../docs/parent.md");
    let folder = Folder::new();
    folder
        .write("spill.toml", page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap());
    let coarse = ["time.end=50", "grid.cells=[50,50]"];
    folder.seiche(&["run", "dam-breach", "-o", "coarse.nc"]).set(&coarse).ok();
    folder.seiche(&["run", "spill.toml"]).set(&["grid.cells=[35,40]"]).ok();
    let results = folder.results("spill.nc");
    assert!(
        ["u", "pollutant", "oil"]
            .iter()
            .all(|name| largest(results.field(name, 0, 0).unwrap()) > 0.1)
    );
}
