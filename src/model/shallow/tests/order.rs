//! Orders of accuracy on smooth problems.

use super::*;

/// The mean distance between a grid's values and the means of those on one twice as fine.
fn difference(coarse: &Flow, fine: &Flow, name: &str) -> f64 {
    difference_of(coarse, fine, |flow| flow.all(name))
}

fn difference_of(coarse: &Flow, fine: &Flow, values: impl Fn(&Flow) -> Vec<f64>) -> f64 {
    let (grid, fine_values) = (&coarse.case.grid, values(fine));
    let (rows, mut restricted) = (if grid.is_2d() { 2 } else { 1 }, values(coarse));
    for (index, value) in fine_values.iter().enumerate() {
        let (column, row) = (index % (2 * grid.columns()), index / (2 * grid.columns()));
        restricted[row / rows * grid.columns() + column / 2] -= value / (2 * rows) as f64;
    }
    restricted.iter().map(|value| value.abs()).sum::<f64>() / restricted.len() as f64
}

#[test]
fn muscl_is_of_second_order_over_a_bed_with_rotation() {
    assert_second_order("scheme.name=muscl");
}

#[test]
fn staggered_is_of_second_order_over_a_bed_with_rotation() {
    assert_second_order("scheme.substeps=false");
}

fn assert_second_order(scheme: &str) {
    let one = "[{ level = '2 + 0.1 * sin(k * x) * cos(k * y)', u = '0.3 + 0.1 * cos(k * (x + y))', v = '0.2 * sin(k * x)' }]";
    let three = "[{ density = 1400, level = '1 + 0.1 * cos(k * (x - y))', u = 0.2, v = '0.1 * cos(k * x)' },
        { density = 1200, level = '2 + 0.1 * sin(k * x)', u = '0.3 + 0.1 * cos(k * (x + y))' },
        { density = 1000, level = '3 + 0.1 * sin(k * x) * cos(k * y)', u = 0.3, v = '0.1 * sin(k * x)' }]";
    for layers in [one, three] {
        let case = format!(
            "constants.k = '2 * pi'
            grid = {{ x = [0, 1], cells = 1 }}
            terrain.bed = '0.2 * sin(k * x + 1) * cos(k * y)'
            physics.coriolis = 5
            layer = {layers}
            tracer = [{{ name = 'dye', initial = 'sin(k * (x + y))' }}]
            boundary = {{ west = 'periodic', east = 'periodic' }}"
        );
        let in_2d = |n| {
            format!(
                "grid.y=[0,1] grid.cells=[{n},{n}] boundary.south=periodic boundary.north=periodic"
            )
        };
        for grids in [[200, 400, 800].map(|n| format!("grid.cells={n}")), [64, 128, 256].map(in_2d)]
        {
            let flows = grids
                .each_ref()
                .map(|grid| Flow::new(&case, &format!("{grid} {scheme}")).until(0.1));
            for name in ["h", "u", "v", "dye"] {
                let order = (difference(&flows[0], &flows[1], name)
                    / difference(&flows[1], &flows[2], name))
                .log2();
                println!(
                    "{} layers, {}, {name}: order {order:.3}",
                    flows[0].model.layers(),
                    grids[0]
                );
                assert_below!(1.9, order, "{name} on {} with {layers}", grids[0]);
            }
        }
    }
}

/// Slow flow in weakly stratified water, where a step has many sub-steps. Their filter damps surface
/// waves at first order, so this measures what those do not move.
#[test]
fn sub_steps_keep_the_second_order_of_the_internal_flow() {
    let internal = |flow: &Flow, name: &str| -> Vec<f64> {
        let pairs = flow.values(name, 0).into_iter().zip(flow.values(name, 1));
        match name {
            "h" => pairs.map(|(lower, upper)| lower / (lower + upper)).collect(),
            "u" => pairs.map(|(lower, upper)| lower - upper).collect(),
            _ => flow.all(name),
        }
    };
    let case = "constants.k = '2 * pi'
        grid = { x = [0, 1], cells = 1 }
        terrain.bed = '0.1 * sin(k * x + 1) * cos(k * y)'
        physics.coriolis = 0.5
        layer = [{ density = 1002, level = '1 + 0.1 * cos(k * (x - y))' }, { level = 2 }]
        tracer = [{ name = 'dye', initial = 'sin(k * (x + y))' }]
        scheme.substeps = true
        boundary = { west = 'periodic', east = 'periodic' }";
    let in_2d = |n| {
        format!("grid.y=[0,1] grid.cells=[{n},{n}] boundary.south=periodic boundary.north=periodic")
    };
    for grids in [[200, 400, 800].map(|n| format!("grid.cells={n}")), [48, 96, 192].map(in_2d)] {
        let flows = grids.each_ref().map(|grid| Flow::new(case, grid).until(1.5));
        let plain_steps = 1.5 * (9.81_f64 * 2.0).sqrt() * flows[0].case.grid.columns() as f64;
        assert_below!(flows[0].clock.step as f64, plain_steps / 5.0, "{}", grids[0]);
        for name in ["h", "u", "dye"] {
            let errors =
                [0, 1].map(|k| difference_of(&flows[k], &flows[k + 1], |it| internal(it, name)));
            let order = (errors[0] / errors[1]).log2();
            println!("{}, {name}: order {order:.3}", grids[0]);
            assert_below!(1.9, order, "{name} on {}", grids[0]);
        }
    }
}

/// With no friction, the ripple's energy can raise an interface by `sqrt(rho / d rho)` times its own
/// height, or 7 times. A splitting that feeds short internal waves makes centimetres of it.
#[test]
fn sub_steps_feed_no_internal_wave_in_salt_water() {
    for bed in ["-12 + 2 * sin(x / 30) * cos(y / 20)", "-4 + 6 * sin(x / 30) * cos(y / 20)"] {
        let case = format!(
            "grid = {{ x = [0, 200], y = [0, 200], cells = [16, 14] }}
            terrain.bed = '{bed}'
            layer = [
                {{ density = 1040, level = -6 }},
                {{ density = 1020, level = -2.5 }},
                {{ density = 1000, level = '1e-6 * (hypot(x - 100, y - 100) < 45)' }},
            ]"
        );
        let flow = Flow::new(&case, "scheme.substeps=true");
        let (depths, flow) = (flow.all("h"), flow.steps(4000));
        assert_below!(distance(&flow.all("h"), &depths), 7e-6, "{bed}");
    }
}

/// A vortex in cyclostrophic balance is a steady solution; a uniform flow carries it along.
#[test]
fn a_moving_vortex_converges_to_the_exact_solution() {
    let case = "grid = { x = [-6, 6], y = [-6, 6], cells = [1, 1] }
        physics.gravity = 1
        [[layer]]
        depth = '1 - 0.125 * exp(-(x^2 + y^2))'
        u = '0.4 - 0.5 * y * exp(-(x^2 + y^2) / 2)'
        v = '0.3 + 0.5 * x * exp(-(x^2 + y^2) / 2)'
        [[tracer]]
        name = 'dye'
        initial = 'exp(-(x^2 + y^2))'
        [boundary]
        west = 'periodic'\neast = 'periodic'\nsouth = 'periodic'\nnorth = 'periodic'";
    let schemes = [
        ("scheme.name=staggered", 1.9),
        ("scheme.name=muscl", 1.9),
        ("scheme.name=regularized", 0.9),
        ("scheme.name=regularized scheme.tracer_flux=regularized scheme.viscosity=2", 0.9),
    ];
    for (scheme, least_order) in schemes {
        let errors = [120, 240].map(|n| {
            let flow =
                Flow::new(case, &format!("{scheme} grid.cells=[{n},{}]", n * 5 / 4)).until(1.0);
            let exact = |name: &str, (x, y): (f64, f64)| {
                let bell = (-(x - 0.4).powi(2) - (y - 0.3).powi(2)).exp();
                match name {
                    "h" => 1.0 - 0.125 * bell,
                    "u" => 0.4 - 0.5 * (y - 0.3) * bell.sqrt(),
                    _ => bell,
                }
            };
            ["h", "u", "dye"].map(|name| {
                let errors = flow
                    .all(name)
                    .into_iter()
                    .zip(flow.centres())
                    .map(|(value, at)| (value - exact(name, at)).abs());
                errors.sum::<f64>() / flow.case.grid.cells() as f64
            })
        });
        for (coarse, fine) in errors[0].into_iter().zip(errors[1]) {
            assert_below!(least_order, (coarse / fine).log2(), "{scheme}: {errors:?}");
        }
    }
}

/// The terms in tau cancel for a steady flow only if every cross term is right. What is left is
/// the second-order error of the differences.
#[test]
fn the_terms_in_tau_vanish_on_a_steady_vortex() {
    let case = "grid = { x = [-6, 6], y = [-6, 6], cells = [1, 1] }
        physics = { gravity = 1, coriolis = 0.4 }
        scheme = { name = 'regularized', tracer_flux = 'regularized', cfl = 0.01, viscosity = 0 }
        tracer = [{ name = 'dye', initial = 'exp(-(x^2 + y^2))' }]
        [[layer]]
        depth = '1 - 0.125 * exp(-(x^2 + y^2)) - 0.2 * exp(-(x^2 + y^2) / 2)'
        u = '-0.5 * y * exp(-(x^2 + y^2) / 2)'
        v = '0.5 * x * exp(-(x^2 + y^2) / 2)'";
    let drifts = [60, 120].map(|n| {
        let flow = Flow::new(case, &format!("grid.cells=[{n},{n}]"));
        let start = ["h", "u", "dye"].map(|name| (name, flow.all(name)));
        let flow = flow.until(0.2);
        start.map(|(name, values)| distance(&flow.all(name), &values))
    });
    for (coarse, fine) in drifts[0].into_iter().zip(drifts[1]) {
        assert_below!(1.8, (coarse / fine).log2(), "{drifts:?}");
    }
}

#[test]
fn a_tracer_diffuses_at_the_rate_given() {
    let case = "grid = { x = [0, 1], y = [0, 2], cells = [40, 60] }
        layer = [{ depth = 0.01 }]
        tracer = [{ name = 'dye', initial = 'cos(pi * x) * cos(pi * y)', diffusivity = 0.01 }]";
    // delta tau g h is delta alpha l c.
    let artificial = 2.0 * 0.5 * (2.0_f64 / 2400.0).sqrt() * 0.0981_f64.sqrt();
    for (settings, diffusivity) in [
        ("", 0.01),
        ("scheme.name=staggered", 0.01),
        ("scheme.name=regularized scheme.tracer_viscosity=2", 0.01 + artificial),
    ] {
        let flow = Flow::new(case, settings);
        let decay = (-2.0 * std::f64::consts::PI.powi(2) * diffusivity * 2.0).exp();
        let expected: Vec<_> = flow.all("dye").iter().map(|value| decay * value).collect();
        assert_below!(distance(&flow.until(2.0).all("dye"), &expected), 1e-3, "{settings}");
    }
}
