//! Quiescent cells are skipped, and nothing shows it but the speed.

use super::{Flow, WETTING_SCHEMES};
use crate::case::Equations;
use crate::model::Clock;
use crate::model::shallow::{block::Block, setup::Setup, sides::Sides, staggered};
use crate::parallel::World;
use crate::physics::forces::{Law, coriolis};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn assert_skipping_changes_no_bit(case: &str, scheme: &str, steps: usize) {
    // No cell is skipped if there may be sub-steps, nor if the mass flux is written.
    let scheme = scheme.replace("staggered", "staggered scheme.substeps=false");
    let [mut skipping, mut visiting] = ["", "output.variables=['flux_x']"]
        .map(|output| Flow::new(case, &format!("scheme.name={scheme} {output}")).steps(steps));
    assert_eq!(skipping.clock, visiting.clock, "{scheme}");
    assert_eq!(skipping.totals("inflow"), visiting.totals("inflow"), "{scheme}");
    assert!(skipping.velocities() == visiting.velocities(), "{scheme}");
    for name in ["h", "dye"] {
        assert!(skipping.all(name) == visiting.all(name), "{scheme} {name}");
    }
}

#[test]
fn skipping_calm_water_changes_no_bit() {
    let bay = "grid = { x = [0, 700], y = [0, 70], cells = [700, 70] }
        terrain = { bed = 'if(x > 500, 5, 0.25 * (y > 50))', solid = 'abs(x - 60) < 3 && y > 30' }
        physics.manning = 0.02
        layer = [{ density = 1020, level = 1 }, { level = '2 + (hypot(x - 240, y - 20) < 4)' }]
        source = [{ rate = '0.01 * t * (hypot(x - 640, y - 60) < 2)' }]
        boundary.south = [{ range = [680, 690], kind = 'discharge', value = [0, '0.1 * t'] }]
        tracer = [{ name = 'dye', initial = 'x' }]";
    let stream = "grid = { x = [0, 1500], y = [0, 70], cells = [1500, 70] }
        layer = [{ depth = '1 + (hypot(x - 690, y - 20) < 4)', u = 0.5, v = '0.1 * (y < 50)' }]
        boundary = { west = 'open', east = 'open', south = 'open' }
        tracer = [{ name = 'dye', initial = 'x > 300' }]";
    for case in [bay, stream] {
        for scheme in WETTING_SCHEMES {
            assert_skipping_changes_no_bit(case, scheme, 25);
        }
    }
}

/// Holds each force, and any that is added, to the states that it claims to keep.
#[test]
fn no_force_is_lost_by_skipping() {
    let waters = ["{ depth = 0 }, { depth = 0 }", "{ depth = 1, density = 1100 }, { depth = 1 }"];
    let stream = "{ depth = 1, density = 1100, u = 0.1 }, { depth = 1, u = 0.2 }";
    for force in Law::ALL.iter().map(|law| law.declaration()).chain([coriolis::DECLARATION]) {
        for layers in waters.into_iter().chain([stream]) {
            let case = format!(
                "grid = {{ x = [0, 100], cells = 100 }}
                boundary = {{ west = 'periodic', east = 'periodic' }}
                physics.{} = 0.01
                layer = [{layers}]
                tracer = [{{ name = 'dye' }}]",
                force.key
            );
            for scheme in WETTING_SCHEMES {
                assert_skipping_changes_no_bit(&case, scheme, 4);
            }
        }
    }
}

#[test]
fn garbage_left_by_a_wide_row_hides_no_shore_from_a_later_one() {
    // At the end of a full line, diffusion takes the root of the bed next to it.
    let case = "grid = { x = [0, 256], y = [0, 64], cells = [256, 64] }
        scheme.tracer_viscosity = 0.1
        terrain.bed = -1
        boundary = { west = 'periodic', east = 'periodic' }
        tracer = [{ name = 'dye', initial = 1 }]
        [[layer]]
        depth = '1 + 0.1 * (floor(y) == 5 || floor(y) == 40) - (hypot(x - 100.5, y - 31.5) < 0.1)'
        u = 0.5";
    assert_skipping_changes_no_bit(case, "regularized", 2);
}

#[test]
fn values_too_small_for_a_step_to_keep_are_zero_from_the_start() {
    let case = "grid = { x = [0, 30], cells = 300 }
        layer = [{ depth = 1e3, qx = 'exp(-x^2)' }]
        tracer = [{ name = 'dye', initial = 'exp(-x^2)' }]";
    let flow = Flow::new(case, "");
    // The last cells before exp(-x^2) falls below 1e-17, and below 1e-100.
    for (name, last) in [("u", 62), ("dye", 151)] {
        assert_eq!(flow.all(name).iter().rposition(|&value| value != 0.0), Some(last));
    }
}

#[test]
fn a_solid_row_hides_no_calm_layer_from_the_length_of_the_step() {
    let case = "grid = { x = [0, 256], y = [0, 64], cells = [256, 64] }
        terrain = { bed = 'if(x < 100, -4, 0)', solid = 'x < 128 && y < 1' }
        layer = [{ level = 1, density = 1020 }, { level = 2 }]";
    let mut flow = Flow::new(case, "scheme.name=muscl").steps(70);
    assert_eq!(flow.model.prepare(flow.clock).unwrap(), ((9.81_f64 * 6.0).sqrt() / 0.9).recip());
}

#[test]
fn only_cells_near_a_drop_are_stepped() {
    let drop = "0.1 * (abs(x - 100.5) < 0.1 && abs(y - 20.5) < 0.1)";
    for background in [
        format!("layer = [{{ depth = '{drop}' }}]"),
        format!("layer = [{{ level = '1 + {drop}' }}]\nterrain.bed = '-floor(x / 7) / 64'"),
        format!(
            "layer = [{{ depth = '1 + {drop}', u = 0.5 }}]
            boundary = {{ west = 'periodic', east = 'periodic' }}"
        ),
    ] {
        let grid = "grid = { x = [0, 600], y = [0, 40], cells = [600, 40] }";
        let case = Flow::new(&format!("{grid}\n{background}"), "scheme.name=muscl").case;
        let Equations::Shallow(shallow) = &case.equations else { unreachable!() };
        let setup = Setup::new(&case, shallow);
        let mut block = Block::new(&setup, case.grid.whole(), case.grid.whole()).unwrap();
        Sides::start(&setup, World::solo(), std::slice::from_mut(&mut block));
        block.prepare(&setup, 0.0);
        block.step(&setup, Clock::default(), 0.01);
        // Three rows to either side; and four columns, out to the end of a vector and one more.
        let active: Vec<_> = block.active_regions().collect();
        assert!(active.iter().map(|line| line.rows.start).eq(17..24), "{background}");
        for line in active {
            assert!((88..=96).contains(&line.columns.start), "{background}: {line:?}");
            assert!((105..=120).contains(&line.columns.end), "{background}: {line:?}");
        }
    }
}

#[test]
fn staggered_steps_only_the_cells_near_a_drop() {
    let drop = "0.1 * (abs(x - 100.5) < 0.1 && abs(y - 20.5) < 0.1)";
    for level in [-9, 0] {
        let case = format!(
            "grid = {{ x = [0, 200], y = [0, 40], cells = [200, 40] }}
            terrain.bed = '-1 - 0.1 * sin(x)'
            layer = [{{ depth = 'max(0, {level} + 1 + 0.1 * sin(x)) + {drop}' }}]"
        );
        let case = Flow::new(&case, "").case;
        let Equations::Shallow(shallow) = &case.equations else { unreachable!() };
        let (mut setup, world) = (Setup::new(&case, shallow), World::solo());
        let mut blocks = [Block::new(&setup, case.grid.whole(), case.grid.whole()).unwrap()];
        Sides::start(&setup, world, &mut blocks);
        staggered::start(&setup, world, &mut blocks);
        blocks[0].prepare(&setup, 0.0);
        let (peaks, clock) = (blocks[0].find_peaks(&setup), Clock::default());
        staggered::begin_step(&mut setup, world, &mut blocks, &peaks, (clock, 0.01)).unwrap();
        blocks[0].step(&setup, clock, 0.01);
        let inner = blocks[0].active_regions().filter(|line| (6..34).contains(&line.rows.start));
        let cells: usize = inner.map(|line| line.cells()).sum();
        assert!((81..=12 * 32).contains(&cells), "{cells} cells at level {level}");
    }
}

/// Layers in which `SPOT` disturbs the quiescent. Beds are multiples of a power of two, so that the levels
/// over them are exact.
const WATERS: [&str; 7] = [
    "layer = [{ depth = '1 + SPOT' }]",
    "layer = [{ depth = 'SPOT' }]\nterrain.bed = '0.1 * sin(x + y)'",
    "layer = [{ depth = '1 + SPOT', u = 0.5 }]",
    "layer = [{ depth = '1 + SPOT + (x > 200)', u = '0.3 * (x < 90) * (y < 15)' }]",
    "layer = [{ level = '1 + SPOT' }]\nterrain.bed = 'floor(48 * sin(x / 30 + y / 9)) / 32'",
    "layer = [{ density = 1100, level = 1 }, { level = '2 + SPOT' }]
    terrain = { bed = 'floor(16 * cos(x / 9 - y / 5)) / 32', solid = 'sin(x / 3) * cos(y / 4) > 0.9' }",
    "layer = [{ level = 1 }]\nsource = [{ rate = '0.1 * t * SPOT' }]\nphysics.manning = 0.02",
];
const SIDES: [&str; 4] =
    ["'wall'", "'open'", "'periodic'", "{ kind = 'discharge', value = '0.1 * (t > 1)' }"];

/// Often wider than a tile, in 1D if there are no rows.
fn any_calm_case() -> impl Strategy<Value = String> {
    let size = (1..800_usize, prop_oneof![1 => Just(0), 3 => 1..36_usize]);
    let spots = prop::collection::vec((0.0..1.0, 0.0..1.0), 1..3);
    let sides = [select(&SIDES[..]), select(&SIDES[..])];
    let parts = (size, spots, select(&WATERS[..]), sides, select(&[0.0, 0.0, 0.1][..]));
    parts.prop_map(|((columns, rows), spots, water, [ends, banks], diffusivity)| {
        let spot = |(x, y): &(f64, f64)| {
            format!("0.3 * (hypot(x - {x} * {columns}, y - {y} * {rows}) < 2)")
        };
        let spots: Vec<_> = spots.iter().map(spot).collect();
        let (grid, banks) = match rows {
            0 => (format!("cells = {columns}"), String::new()),
            _ => (
                format!("y = [0, {rows}], cells = [{columns}, {rows}]"),
                format!(", south = {banks}, north = {banks}"),
            ),
        };
        let case = format!(
            "grid = {{ x = [0, {columns}], {grid} }}
            boundary = {{ west = {ends}, east = {ends}{banks} }}
            tracer = [{{ name = 'dye', initial = 'x > 60', diffusivity = {diffusivity} }}]
            {water}"
        );
        let discharge =
            if water.contains("density") { "['0.1 * (t > 1)', 0]" } else { "'0.1 * (t > 1)'" };
        case.replace("'0.1 * (t > 1)'", discharge)
            .replace("SPOT", &format!("({})", spots.join(" + ")))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), ..Default::default() })]
    #[test]
    fn no_arrangement_of_calm_changes_a_bit(case in any_calm_case(), scheme in select(&WETTING_SCHEMES[..])) {
        assert_skipping_changes_no_bit(&case, scheme, 20);
    }
}
