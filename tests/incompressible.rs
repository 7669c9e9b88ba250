//! The incompressible model, through the command line.

mod common;

use common::{Folder, assert_same_bits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seiche::Results;

const PERIODIC_X: &[&str] = &["boundary.west=periodic", "boundary.east=periodic"];
const PERIODIC_Y: &[&str] = &["boundary.south=periodic", "boundary.north=periodic"];

/// Fluid at rest between four walls, for the tests to set in motion.
const BOX: &str = r#"
model = "incompressible"
grid = { x = [0, 1], y = [0, 1], cells = [16, 12] }
physics = { viscosity = 0.1 }
tracer = [{ name = "dye", diffusivity = 0.1 }]
time = { end = 1 }
"#;

/// Everything at once, on an awkward grid with unequal spacings.
const STIRRED: &str = r#"
model = "incompressible"
grid = { x = [0, 2], y = [0, 1], cells = [67, 53] }
initial = { u = "sin(3 * y + x)", v = "x * y" }
tracer = [
  { name = "heat", initial = "sin(4 * x) * y", diffusivity = 0.01 },
  { name = "dye", initial = "hypot(x - 1, y - 0.5) < 0.3" },
]
gauge = [{ name = "probe", x = 0.3, y = 0.8 }]
time = { end = 0.2, steady = 1e-12 }
output = { every = 0.1, gauge_every = 0.02 }

[physics]
viscosity = 0.005
force = ["cos(5 * t) * y", "0.3 * x"]
buoyancy = { heat = [0.5, 2] }

[boundary]
west = { v = "t * y", tracers = { heat = "1 - y" } }
north = { u = 1, tracers = { heat = "sin(t + x)" } }
"#;

fn run(case: &str, settings: &[&[&str]]) -> Results {
    Folder::new().run(case, &settings.concat())
}

fn last_field(results: &Results, name: &str) -> Vec<f64> {
    results.field(name, results.times().len() - 1, 0).unwrap()
}

fn last_of_series(results: &Results, name: &str) -> f64 {
    *results.read_series(name, 0).unwrap().last().unwrap()
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

/// The greatest difference between the last frame and a function of x and y.
fn error(results: &Results, name: &str, exact: impl Fn(f64, f64) -> f64) -> f64 {
    let (xs, ys) = (results.x(), results.y());
    let centres = ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y)));
    largest(last_field(results, name).iter().zip(centres).map(|(it, (x, y))| it - exact(x, y)))
}

#[track_caller]
fn assert_second_order(runs: &[Results; 2], name: &str, exact: impl Fn(f64, f64) -> f64) {
    let [coarse, fine] = runs.each_ref().map(|results| error(results, name, &exact));
    assert!((coarse / fine).log2() > 1.8, "the error of {name} falls from {coarse} to {fine}");
}

#[test]
fn taylor_green_vortices_converge_and_keep_their_volume() {
    let grids = ["grid.cells=[67,53]", "grid.cells=[134,106]"];
    let runs = grids.map(|cells| run("taylor-green", &[&[cells]]));
    let decay = f64::exp(-2.0 * 0.05 * 2.0);
    let pressure = |x: f64, y: f64| ((2.0 * x).cos() + (2.0 * y).cos()) / 4.0 * decay * decay;
    assert_second_order(&runs, "u", |x, y| x.sin() * y.cos() * decay);
    assert_second_order(&runs, "v", |x, y| -x.cos() * y.sin() * decay);
    assert_second_order(&runs, "p", pressure);
    assert!(largest(runs[1].read_series("divergence", 0).unwrap()) < 1e-12);
}

/// A wave of shear or of dye in a stream U solves (39)-(42) exactly, if tau (U . k)^2 is added to
/// its rate of decay.
#[test]
fn the_tau_terms_diffuse_along_streamlines() {
    let waves = [
        "grid.x=[0,\"2*pi\"]",
        "grid.y=[0,\"2*pi\"]",
        "scheme.tau=0.2",
        "initial.u=0.5 + 0.2 * sin(x + 2 * y)",
        "initial.v=0.25 - 0.1 * sin(x + 2 * y)",
        "tracer.1.initial=cos(x + 2 * y)",
    ];
    let coarse = ["grid.cells=[24,32]", "time.max_step=4e-3"];
    let fine = ["grid.cells=[48,64]", "time.max_step=1e-3"];
    let runs = [coarse, fine].map(|grid| run(BOX, &[&waves, &grid, PERIODIC_X, PERIODIC_Y]));
    let decay = f64::exp(-0.1 * 5.0 - 0.2);
    assert_second_order(&runs, "u", |x, y| 0.5 + 0.2 * (x + 2.0 * y - 1.0).sin() * decay);
    assert_second_order(&runs, "v", |x, y| 0.25 - 0.1 * (x + 2.0 * y - 1.0).sin() * decay);
    assert_second_order(&runs, "dye", |x, y| (x + 2.0 * y - 1.0).cos() * decay);
}

#[test]
fn a_sliding_wall_and_a_force_drive_couette_and_poiseuille_flow() {
    let profile = |across: f64| across + 0.8 / (2.0 * 0.1) * across * (1.0 - across);
    let steady = ["time.end=1000", "time.steady=1e-11"];
    let along_x = ["physics.force=[0.8,0]", "boundary.north={u=1,tracers={dye=3}}"];
    let along_y = ["physics.force=[0,0.8]", "boundary.east={v=1,tracers={dye=3}}"];
    let grids = ["grid.cells=[6,8]", "grid.cells=[12,16]"];

    let runs = grids.map(|cells| run(BOX, &[&[cells], &steady, &along_x, PERIODIC_X]));
    assert_second_order(&runs, "u", |_, y| profile(y));
    assert!(error(&runs[1], "dye", |_, _| 3.0) < 1e-6);
    assert!(*runs[1].times().last().unwrap() < 200.0, "the run must stop once it is steady");

    let runs = grids.map(|cells| run(BOX, &[&[cells], &steady, &along_y, PERIODIC_Y]));
    assert_second_order(&runs, "v", |x, _| profile(x));
}

/// Stokes' layer over a shaking wall, on top of a plug flow that a force shakes.
#[test]
fn walls_and_forces_follow_the_time() {
    let wave = "sin(t) + exp(-y) * cos(0.2 * t - y)";
    let given = ["initial", "boundary.south", "boundary.north"].map(|at| format!("{at}.u={wave}"));
    let given = given.each_ref().map(String::as_str);
    let force = ["physics.force=[\"cos(t)\",0]"];
    let coarse = ["grid.cells=[2,10]", "time.max_step=4e-3"];
    let fine = ["grid.cells=[2,20]", "time.max_step=1e-3"];
    let runs = [coarse, fine].map(|grid| run(BOX, &[&grid, &given, &force, PERIODIC_X]));
    assert_second_order(&runs, "u", |_, y| 1_f64.sin() + (-y).exp() * (0.2 - y).cos());
}

#[test]
fn a_stratified_fluid_rests_and_conducts() {
    let settings = [
        "grid.x=[0,2]",
        "physics.force=[3,-9.81]",
        "physics.buoyancy={dye=[0,5]}",
        "tracer.1.initial=4 * y",
        "boundary.south={tracers={dye=0}}",
        "boundary.north={tracers={dye=4}}",
    ];
    let results = run(BOX, &[&settings]);
    assert!(error(&results, "u", |_, _| 0.0).max(error(&results, "v", |_, _| 0.0)) < 1e-13);
    let mean_square = results.y().iter().map(|y| y * y).sum::<f64>() / 12.0;
    let hydrostatic = |x, y| 3.0 * (x - 1.0) - 9.81 * (y - 0.5) + 10.0 * (y * y - mean_square);
    assert!(error(&results, "p", hydrostatic) < 1e-12);
    let conducted = 0.1 * 4.0 * 2.0;
    assert!((last_of_series(&results, "dye_flux_north") - conducted).abs() < 1e-12);
    assert!((last_of_series(&results, "dye_flux_south") + conducted).abs() < 1e-12);
}

#[test]
fn the_zero_of_temperature_does_not_matter() {
    let short = ["grid.cells=[16,16]", "time.end=0.02"];
    let kelvin = [
        "tracer.1.initial=300.5 - x",
        "boundary.west.tracers.temperature=300.5",
        "boundary.east.tracers.temperature=299.5",
    ];
    let rising = |scale: &[&str]| last_field(&run("heated-cavity", &[&short, scale]), "v");
    let (ours, theirs) = (rising(&[]), rising(&kelvin));
    assert!(largest(ours.iter().zip(&theirs).map(|(a, b)| a - b)) < 1e-9 * largest(theirs));
}

#[test]
fn the_tau_term_calms_a_tracer_at_a_high_peclet_number() {
    let [with, without] = ["regularized", "central"].map(|flux| {
        let settings = [&format!("scheme.tracer_flux={flux}"), "grid.cells=[100,1]"];
        let dye = last_field(&run("high-peclet", &[&settings]), "dye");
        largest(dye.iter().map(|c| c - c.clamp(0.0, 1.0)))
    });
    assert!(without > 0.05 && with < 0.01 * without, "{with} with the term, {without} without");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]
    #[test]
    fn any_unforced_flow_slows_down_and_mixes_its_tracers_without_loss(
        cells in [1..24_usize, 1..24_usize],
        width in 0.2..5.0,
        viscosity in -4.0..-1.0_f64,
        alpha in 0.1..2.0,
        wavenumber in 1.0..12.0,
        periodic: [bool; 2],
    ) {
        let settings = [
            format!("grid.cells={cells:?}"),
            format!("grid.x=[0,{width}]"),
            format!("physics.viscosity={}", 10_f64.powf(viscosity)),
            format!("scheme.alpha={alpha}"),
            format!("initial.u=0.3 + sin({wavenumber} * (y + x * x))"),
            format!("initial.v=cos({wavenumber} * x * y)"),
            r#"tracer=[{name="dye",initial="1 + (y < 0.5)"},{name="even",initial=7}]"#.into(),
            "time.end=3".into(),
        ];
        let along_x = if periodic[0] { PERIODIC_X } else { &[] };
        let along_y = if periodic[1] { PERIODIC_Y } else { &[] };
        let results = run(BOX, &[&settings.each_ref().map(String::as_str), along_x, along_y]);
        let growth = |name| last_of_series(&results, name) / results.read_series(name, 0).unwrap()[0];
        prop_assert!(growth("energy") < 1.0 + 1e-12);
        prop_assert!((growth("dye_mass") - 1.0).abs() < 1e-12);
        prop_assert!(error(&results, "even", |_, _| 7.0) < 1e-11);
        let squares = |frame| results.field("dye", frame, 0).unwrap().iter().map(|c| c * c).sum::<f64>();
        prop_assert!(squares(1) < squares(0) * (1.0 + 1e-12));
    }
}

/// The arguments that run `case.toml` into `output`.
fn command<'a>(output: &'a str, threads: &'a str, settings: &[&'a str]) -> Vec<&'a str> {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    ["run", "case.toml", "-o", output, "--threads", threads].into_iter().chain(settings).collect()
}

fn folder_with(case: &str) -> Folder {
    let folder = Folder::new();
    folder.write("case.toml", case);
    folder
}

#[test]
fn ranks_and_threads_give_the_same_bits() {
    let compare = |settings: &[&str], teams: &[(usize, &str)]| {
        let folder = folder_with(STIRRED);
        folder.seiche(&command("alone.nc", "1", settings)).ok();
        for &(ranks, threads) in teams {
            let output = format!("{ranks}.nc");
            folder.seiche(&command(&output, threads, settings)).ranks(ranks).ok();
            assert_same_bits(&folder.path("alone.nc"), &folder.path(&output));
        }
    };
    compare(&[], &[(2, "1"), (5, "1")]);
    compare(&[PERIODIC_X, PERIODIC_Y].concat(), &[(2, "1"), (3, "1")]);
    // Threads join in only on grids as large as this.
    let large = [PERIODIC_X, &["grid.cells=[163,103]", "time.end=0.02"]].concat();
    compare(&large, &[(1, "3"), (2, "2")]);
    // Some ranks have one row, and one gets no column to transform.
    compare(&["grid.cells=[2,4]"], &[(3, "1")]);
}

#[test]
fn the_portable_instructions_give_the_same_bits() {
    let folder = folder_with(STIRRED);
    folder.seiche(&command("widest.nc", "1", &[])).ok();
    folder.seiche(&command("portable.nc", "1", &[])).env("SEICHE_SIMD", "portable").ok();
    assert_same_bits(&folder.path("widest.nc"), &folder.path("portable.nc"));
}

#[test]
fn a_run_resumed_on_other_ranks_equals_the_unbroken_one() {
    let folder = folder_with(STIRRED);
    folder.seiche(&command("unbroken.nc", "1", &[])).ok();
    folder.seiche(&command("resumed.nc", "1", &["time.end=0.1"])).ranks(2).ok();
    let changed = command("resumed.nc", "1", &["physics.buoyancy.heat=[0,1]"]);
    folder.seiche(&changed).args(&["--resume"]).fails(2).says("physics.buoyancy.heat");
    folder.seiche(&command("resumed.nc", "1", &[])).args(&["--resume"]).ranks(3).ok();
    assert_same_bits(&folder.path("unbroken.nc"), &folder.path("resumed.nc"));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = folder_with(BOX);
    let mistakes: [(&[&str], &str); 11] = [
        (&["grid={x=[0,1],cells=8}"], "give the grid a `y`"),
        (&["physics.viscosity=0"], "must be greater than 0"),
        (&["physics.buoyancy={dy=[0,1]}"], "dye"),
        (&["boundary.west=open"], "unknown name `open`"),
        (&["boundary.west=periodic"], "must be periodic too"),
        (&["boundary.north={v=1}"], "can only slide along itself"),
        (&["boundary.north.u=sqrt(x - 0.5)"], "the value is NaN at x = 0.03125, y = 1"),
        (&["initial.u=bed"], "has no `bed`"),
        (&["scheme.tau=1", "scheme.alpha=1"], "not both"),
        (&["scheme.tracer_flux=central", "tracer.1.diffusivity=0"], "needs a `diffusivity`"),
        (&["tracer.1.name=tau"], "names a series"),
    ];
    for (settings, cause) in mistakes {
        folder.seiche(&command("out.nc", "1", settings)).fails(2).says(cause);
    }
    let two_rows = command("out.nc", "1", &["grid.cells=[8,2]"]);
    folder.seiche(&two_rows).ranks(3).fails(2).says("use at most 2");
}

#[test]
fn a_failure_on_one_rank_ends_them_all() {
    let folder = folder_with(BOX);
    let lid = command("lid.nc", "1", &["boundary.north.u=sqrt(0.5 - t)"]);
    folder.seiche(&lid).ranks(2).fails(2).says("boundary.north.u");
    let unstable = ["boundary.north.u=1", "scheme.cfl=5", "time.end=100"];
    folder
        .seiche(&command("unstable.nc", "1", &unstable))
        .ranks(2)
        .fails(1)
        .says("blew up")
        .says("in cell (");
}

#[test]
fn the_example_in_the_manual_convects() {
    let page = include_str!("../docs/incompressible.md");
    let example = page.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let results = run(example, &[]);
    let [below, above] =
        ["heat_flux_south", "heat_flux_north"].map(|it| last_of_series(&results, it));
    let conducted = 2.0;
    assert!(below > 2.0 * conducted && (below + above).abs() < 1e-3 * below);
}
