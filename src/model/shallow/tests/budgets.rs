//! Sections, and the budgets of volume and tracers.

use super::boundaries::SCHEMES;
use super::*;

/// By part and layer.
fn parts(flow: &mut Flow, name: &str) -> Vec<f64> {
    let (series, layers) = (flow.model.series(), flow.model.layers());
    let index = series.iter().position(|series| series.label.name == name).unwrap();
    let start = series[..index].iter().map(|series| series.width(layers)).sum();
    flow.model.measure()[start..][..series[index].width(layers)].to_vec()
}

fn schemes() -> impl Iterator<Item = String> {
    let central = "regularized scheme.tracer_flux=regularized";
    SCHEMES.into_iter().chain([central]).map(|scheme| format!("scheme.name={scheme}"))
}

/// More than a tile wide, with a shore, a wall, a sink that runs dry, and still water that is skipped.
const ESTUARY: &str = "grid = { x = [0, 280], y = [0, 24], cells = [280, 24] }
    terrain = { bed = '-2 + 2.5 * exp(-((x - 250)^2 + (y - 8)^2) / 30)', solid = 'x > 270 && y < 3' }
    physics.manning = 0.02
    layer = [{ density = 1020, level = -1 }, { level = 0 }]
    tracer = [{ name = 'dye', initial = '1 + x / 300', reaction = '0.1 * salt - 0.2 * dye' }, { name = 'salt', initial = [2, 1] }]
    source = [
        { rate = '0.02 * (hypot(x - 255, y - 15) < 3)', tracers = { dye = 3 } },
        { rate = '-0.5 * (hypot(x - 248, y - 10) < 1)' },
        { x = 100, y = 12, flow = 0.3, layer = 1, tracers = { salt = 9 } },
    ]
    sponge = [{ rate = '0.05 * max(0, x - 265)' }, { rate = '0.1 * (x < 9)', level = [-0.9, 0] }]
    section = [{ name = 'mouth', from = [256, 0], to = [256, 24] }]
    output.budget = true
    [boundary]
    west = { kind = 'flow', value = [0, 3], tracers = { salt = 0.5 } }
    east = { kind = 'wave', value = '0.1 * sin(t)', tracers = { dye = 0.5 } }
    south = { kind = 'open', range = [200, 280] }
    north = { kind = 'discharge', value = [-0.05, 0], range = [250, 260] }";

#[test]
fn budgets_close() {
    for scheme in schemes() {
        for diffusivity in [0.0, 0.2] {
            let mut flow =
                Flow::new(ESTUARY, &format!("{scheme} tracer.1.diffusivity={diffusivity}"));
            let totals = ["volume", "dye_mass", "salt_mass"];
            let start = totals.map(|name| flow.totals(name));
            flow = flow.until(5.0);
            for (total, start) in totals.into_iter().zip(start) {
                let terms =
                    parts(&mut flow, &format!("{}_budget", total.trim_end_matches("_mass")));
                for (l, end) in flow.totals(total).into_iter().enumerate() {
                    let gain: f64 = terms.iter().skip(l).step_by(2).sum();
                    let misfit = (end - start[l] - gain).abs() / start[l];
                    assert_below!(misfit, 1e-14, "{scheme} {diffusivity} {total} {l}");
                }
            }
            // The west side's two layers, and the north side's.
            let terms = parts(&mut flow, "volume_budget");
            assert_below!(
                distance(&[&terms[..2], &terms[6..8]].concat(), &[0.0, 15.0, 2.5, 0.0]),
                1e-12,
                "{scheme}"
            );
        }
    }
}

/// The corners of the triangle lie on those of cells, and its long side through their centres.
#[test]
fn what_passes_three_sections_stays_between_them() {
    let case = "grid = { x = [0, 20], y = [0, 20], cells = [20, 20] }
        terrain.bed = '0.2 * sin(x + y)'
        layer = [{ level = '1 + 0.5 * (x + 2 * y < 20)' }]
        tracer = [{ name = 'dye', initial = 'x', diffusivity = 0.1 }]
        section = [
            { name = 'a', from = [3, 2], to = [3, 14] },
            { name = 'b', from = [3, 14], to = [15, 2] },
            { name = 'c', from = [15, 2], to = [3, 2] },
            { name = 'back', from = [15, 2], to = [3, 14] },
        ]";
    let within = |flow: &Flow| {
        let cells = flow.centres().into_iter().zip(flow.all("h")).zip(flow.all("dye"));
        let cells = cells.filter(|&(((x, y), _), _)| x > 3.0 && y > 2.0 && x + y < 17.0);
        cells.fold([0.0; 2], |[volume, mass], ((_, h), c)| [volume + h, mass + h * c])
    };
    for scheme in schemes() {
        let flow = Flow::new(case, &scheme);
        let (start, mut flow) = (within(&flow), flow.until(3.0));
        for (k, name) in ["section_volume", "section_dye_mass"].into_iter().enumerate() {
            let (gain, passed) = (within(&flow)[k] - start[k], parts(&mut flow, name));
            assert_below!(
                (passed[..3].iter().sum::<f64>() / gain - 1.0).abs(),
                1e-12,
                "{scheme} {name}"
            );
            assert_eq!(passed[1], -passed[3]);
        }
    }
}

#[test]
fn a_section_below_a_source_carries_its_flow() {
    let case = "grid = { x = [0, 200], y = [0, 50], cells = [20, 5] }
        terrain.bed = '-0.002 * x + 0.05 * sin(x / 20 + y / 10)'
        physics.manning = 0.05
        layer = [{ depth = 0.5 }]
        tracer = [{ name = 'dye' }]
        source = [{ x = 55, y = 15, flow = 7, tracers = { dye = 2 } }]
        boundary = { west = { kind = 'flow', value = 10, tracers = { dye = 0 } }, east = 'outfall' }
        section = [
            { name = 'above', from = [20, 50], to = [20, 0] },
            { name = 'below', from = [110, 0], to = [173, 50] },
        ]";
    for scheme in SCHEMES {
        let mut flow = Flow::new(case, &format!("scheme.name={scheme}")).until(8e3);
        let found = [parts(&mut flow, "section_flow"), parts(&mut flow, "section_dye_flow")];
        assert_below!(
            distance(&found.concat(), &[-10.0, 17.0, 0.0, 14.0]),
            1e-6,
            "{scheme} {found:?}"
        );
    }
}

/// A step changes nothing here, so its cells could be skipped.
#[test]
fn a_uniform_stream_is_counted_from_the_start() {
    let case = "grid = { x = [0, 300], cells = 600 }
        layer = [{ density = 1100, depth = 2, u = 0.5 }, { depth = 1, u = 0.25 }]
        boundary = { west = 'periodic', east = 'periodic' }
        section = [{ name = 'seam', x = 300 }, { name = 'middle', x = 120 }]";
    for scheme in SCHEMES.into_iter().chain(["hll", "characteristics"]) {
        let mut flow = Flow::new(case, &format!("scheme.name={scheme}"));
        for time in [0.0, 4.0] {
            flow = flow.until(time);
            let exact = [1.0, 0.25, 1.0, 0.25];
            assert_below!(distance(&parts(&mut flow, "section_flow"), &exact), 1e-13, "{scheme}");
            let passed = parts(&mut flow, "section_volume");
            assert_below!(distance(&passed, &exact.map(|q| q * time)), 1e-13, "{scheme}");
        }
    }
}
