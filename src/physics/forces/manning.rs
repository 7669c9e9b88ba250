//! The bed friction of Manning (1891): `du/dt = -g n^2 |u| u / h^(4/3)`.

use super::bed::on_lowest_layers;
use super::force::magnitude;
use super::{Column, Declaration, Force, Input, Keeps, Kind};
use crate::input::Dimension;
use crate::lanes::{Real, Simd};
use crate::physics::fluid::Fluid;

pub struct Manning;

impl Force<1> for Manning {
    const DECLARATION: Declaration = Declaration {
        key: "manning",
        excludes: &[],
        input: Input::Coefficient,
        dimension: Dimension::Any,
        kind: Kind::Drag,
        keeps: Keeps { dry: true, rest: true, stream: false },
        step_limit: None,
    };

    #[inline(always)]
    fn act<S: Simd>([n]: [Real<S>; 1], fluid: &Fluid, column: impl Column<S>) {
        on_lowest_layers(
            fluid.gravity * n.squared(),
            fluid,
            column,
            #[inline(always)]
            |layer, g_n2, h| {
                let speed = magnitude(column.velocity(layer));
                column.quadratic_drag(layer, g_n2 * speed * h.inverse_cbrt().squared().squared());
            },
        );
    }
}
