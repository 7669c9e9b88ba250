//! What must hold for any grid, bed and number of layers.

use super::*;
use crate::case::MAX_LAYERS;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Settings of a scheme, and whether it is limited to 1D.
const SCHEMES: [(&str, bool); 9] = [
    ("scheme.substeps=false", false),
    ("scheme.substeps=true", false),
    ("scheme.name=muscl", false),
    ("scheme.name=regularized", false),
    ("scheme.name=regularized scheme.viscosity=2 scheme.tracer_flux=regularized", false),
    ("scheme.name=regularized scheme.system=small", false),
    ("scheme.name=regularized scheme.system=conservative", true),
    ("scheme.name=characteristics", true),
    ("scheme.name=hll", true),
];

#[derive(Debug)]
struct Basin {
    scheme: &'static str,
    cells: (usize, Option<usize>),
    layers: usize,
    seed: u32,
}

prop_compose! {
    fn basins()(
        (scheme, only_1d) in prop::sample::select(&SCHEMES[..]),
        columns in 1..600_usize,
        rows in prop::option::of(1..12_usize),
        layers in prop_oneof![3 => 1..4_usize, 1 => 4..=MAX_LAYERS],
        seed in 0..1000_u32,
    ) -> Basin {
        let layers = if scheme.ends_with("hll") { 2 } else { layers };
        Basin { scheme, cells: (columns, rows.filter(|_| !only_1d)), layers, seed }
    }
}

impl Basin {
    /// Layers one metre thick over a random bed, with waves of this height on them.
    fn flow(&self, waves: f64, rest: &str) -> Flow {
        let grid = match self.cells {
            (nx, None) => format!("x = [0, {nx}], cells = {nx}"),
            (nx, Some(ny)) => {
                format!("x = [0, {nx}], y = [0, {}], cells = [{nx}, {ny}]", 1.3 * ny as f64)
            }
        };
        let layer = |l: usize| {
            let level = format!("{} + {waves} * sin(0.4 * x + 0.7 * y + {l})", l + 1);
            // Sub-steps are taken only in slow, weakly stratified water.
            let contrast = if self.scheme.ends_with("true") { 1 } else { 30 };
            format!("{{ density = {}, level = '{level}' }}", 1400 - contrast * l)
        };
        let layers: Vec<_> = (0..self.layers).map(layer).collect();
        let case = format!(
            "grid = {{ {grid} }}\nterrain.bed = '0.4 * {}'\nlayer = [{}]\n{rest}",
            noise(self.seed),
            layers.join(", ")
        );
        Flow::new(&case, self.scheme)
    }

    fn closed_sides(&self) -> String {
        let kinds = [self.seed % 2, self.seed / 2 % 2].map(|k| ["wall", "periodic"][k as usize]);
        let sides =
            [("west", kinds[0]), ("east", kinds[0]), ("south", kinds[1]), ("north", kinds[1])];
        let sides = &sides[..if self.cells.1.is_some() { 4 } else { 2 }];
        sides.iter().map(|(side, kind)| format!("boundary.{side} = '{kind}'\n")).collect()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn layers_at_rest_stay_at_rest(basin in basins()) {
        // The diffusing tracer makes the step visit still water, which it would otherwise skip.
        let flow = basin.flow(0.0, "tracer = [{ name = 'dye', initial = 1, diffusivity = 1e-9 }]");
        let depths = flow.all("h");
        let flow = flow.steps(40);
        prop_assert!(largest(flow.discharges()) < 1e-12);
        prop_assert!(distance(&flow.all("h"), &depths) < 1e-12);
    }

    #[test]
    fn closed_basins_keep_volume_and_tracers(basin in basins()) {
        let tracers = format!(
            "tracer = [{{ name = 'even', initial = 0.3 }}, {{ name = 'dye', initial = '{}', diffusivity = {} }}]",
            noise(basin.seed + 1),
            0.2 * f64::from(basin.seed % 3),
        );
        let mut flow = basin.flow(0.1, &format!("{}{tracers}", basin.closed_sides()));
        let (volumes, masses, (low, high)) = (flow.totals("volume"), flow.totals("dye_mass"), bounds(&flow.all("dye")));
        let mut flow = flow.steps(60);
        prop_assert!(relative_distance(&flow.totals("volume"), &volumes) < 1e-12);
        prop_assert!(relative_distance(&flow.totals("dye_mass"), &masses) < 1e-12);
        prop_assert_eq!(bounds(&flow.all("even")), (0.3, 0.3));
        let (new_low, new_high) = bounds(&flow.all("dye"));
        prop_assert!(basin.scheme.contains("tracer_flux") || new_low > low - 1e-14 && new_high < high + 1e-14);
    }
}

/// Two layers with jumps, a shore, friction and a tracer, as functions of the coordinate `s`.
fn channel(s: &str, velocity: &str, sides: [&str; 2], grid: &str) -> String {
    format!(
        "grid = {{ {grid} }}
        terrain.bed = '0.3 * sin({s}) + 0.2 * max({s} - 12, 0)'
        physics = {{ manning = 0.02, interface_drag = 0.01 }}
        layer = [{{ density = 1100, level = 'if({s} < 6, 1.1, 0.7)', {velocity} = 0.2 }}, {{ level = 1.5 }}]
        tracer = [{{ name = 'dye', initial = '{s} < 9', diffusivity = 0.01 }}]
        boundary.{} = {{ kind = ['discharge', 'level'], value = ['0.2 + 0.1 * t', 1.5] }}
        boundary.{} = 'open'
        time.max_step = 0.002",
        sides[0], sides[1],
    )
}

#[test]
fn a_channel_along_either_axis_gives_the_1d_answer() {
    for (scheme, _) in SCHEMES.iter().filter(|(_, only_1d)| !only_1d) {
        let run = |case: String| Flow::new(&case, scheme).until(0.6);
        let line = run(channel("x", "u", ["west", "east"], "x = [0, 20], cells = 160"));
        let along_x = run(channel(
            "x",
            "u",
            ["west", "east"],
            "x = [0, 20], y = [0, 0.375], cells = [160, 3]",
        ));
        let along_y = run(channel(
            "y",
            "v",
            ["south", "north"],
            "x = [0, 0.375], y = [0, 20], cells = [3, 160]",
        ));
        assert_eq!([along_x.clock.step, along_y.clock.step], [line.clock.step; 2]);
        for (name, turned) in [("h", "h"), ("u", "v"), ("dye", "dye")] {
            for layer in 0..2 {
                let expected = line.values(name, layer);
                let column: Vec<_> =
                    along_y.values(turned, layer).into_iter().skip(1).step_by(3).collect();
                assert_below!(
                    distance(&along_x.values(name, layer)[160..320], &expected),
                    1e-12,
                    "{scheme} {name}"
                );
                assert_below!(distance(&column, &expected), 1e-12, "{scheme} {name}");
            }
        }
    }
}

#[test]
fn the_froude_number_of_two_layers_is_that_of_the_paper() {
    let case = "grid = { x = [0, 1], cells = 1 }
        physics.gravity = 10
        layer = [{ density = 1000, depth = 0.5, u = 0.3 }, { density = 980, depth = 0.8, u = -0.1 }]
        output.variables = ['froude']";
    let (lower, upper) = (0.09 / (0.2 * 0.5), 0.01 / (0.2 * 0.8)); // (64)
    let expected = lower + upper - 0.02 * lower * upper; // (63)
    assert_below!(distance(&Flow::new(case, "").all("froude"), &[expected; 2]), 1e-12, "G^2");
}

#[test]
fn shear_is_warned_of_once_and_only_past_the_limit() {
    // (1 - r) g (h1 + h2) is 0.4, whose root is 0.632.
    for (slip, warnings) in [(0.62, 0), (0.64, 1)] {
        let case = format!(
            "grid = {{ x = [0, 10], cells = 10 }}
            physics.gravity = 10
            layer = [{{ density = 1000, depth = 1 }}, {{ density = 980, depth = 1, u = {slip} }}]
            boundary = {{ west = 'periodic', east = 'periodic' }}"
        );
        let found = Flow::new(&case, "").steps(100).model.take_warnings();
        assert_eq!(found.len(), warnings);
        assert!(
            found.iter().all(|warning| warning.contains("t = 0") && warning.contains("x = 0.5"))
        );
    }
}

/// The seams between tiles and the lanes of the vectors then meet other cells.
#[test]
fn turning_a_ring_of_rough_ground_changes_no_bit() {
    let layers = ["{ level = 'WAVE' }", "{ density = 1020, level = -1.5 }, { level = 'WAVE' }"];
    for (scheme, _) in SCHEMES.into_iter().filter(|(_, only_1d)| !only_1d) {
        for layers in layers {
            let depths = |turn: usize| {
                let case = format!(
                    "grid = {{ x = [0, 601], y = [0, 9], cells = [601, 9] }}
                    boundary = {{ west = 'periodic', east = 'periodic' }}
                    terrain.bed = '-2 + 2.2 * sin(X / 11)^9 + 0.3 * sin(X * y)'
                    physics.manning = 0.02
                    layer = [{layers}]"
                );
                let case = case.replace("WAVE", "0.02 * cos(X / 5 + y)");
                let case = case.replace('X', &format!("mod(x + {turn}, 601)"));
                let mut depths = Flow::new(&case, scheme).steps(12).all("h");
                depths.chunks_mut(601).for_each(|row| row.rotate_right(turn));
                depths
            };
            assert!(depths(0) == depths(99), "{scheme} {layers}");
        }
    }
}
