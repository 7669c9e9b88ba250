//! Which plane of a field holds what.

use crate::case::{Case, Method, Shallow};
use crate::grid::{Cell, Field};
use crate::physics::fluid::{Fluid, MAX_LAYERS};
use std::ops::Range;

/// Smaller values would decay into subnormal numbers, which are slow. Clearing them also leaves one
/// sign of zero, whatever the processor's min and max make of it.
const NEGLIGIBLE: f64 = 1e-100;
/// A velocity this small cannot change a depth, but would keep still water from being skipped.
const NEGLIGIBLE_SPEED: f64 = 1e-20;

/// The numbering of the planes. Those that a step changes come first.
///
/// The state is held as depths, velocities and concentrations. A step adds to each the change
/// that conservation asks for, so what should stay constant does so exactly.
#[derive(Clone, Copy)]
pub struct Planes {
    pub layers: usize,
    /// Components of velocity: 2 in 2D, and in 1D with rotation.
    pub components: usize,
    pub tracers: usize,
    /// Whether the scheme needs the velocities of a step ago.
    remembers: bool,
    /// The first plane of the last step's mass fluxes, by axis and layer, if they are written.
    pub mass_flux: Option<usize>,
    /// Scratch planes, if the surface waves may take sub-steps.
    pub substeps: Option<SubstepPlanes>,
    /// The first plane of the velocities at the cells' centres, if the state has them on the faces.
    centred: Option<usize>,
    /// `None` if the bed is zero everywhere, and the scheme collocated.
    pub bed: Option<usize>,
    /// 1 in solid cells and 0 elsewhere, if there can be any.
    pub solid: Option<usize>,
    /// Set by the forcing, if the air's pressure varies.
    pub air: Option<Air>,
    evolving_end: usize,
    terrain: usize,
    terrain_end: usize,
    count: usize,
}

impl Planes {
    pub fn new(case: &Case, shallow: &Shallow) -> Self {
        let (layers, tracers) = (shallow.layers.len(), case.tracers.len());
        let axes = 1 + usize::from(case.grid.is_2d());
        let components = if shallow.physics.coriolis.is_none() { axes } else { 2 };
        let mut count = layers * (1 + components + tracers);
        let mut add_if = |wanted: bool, planes: usize| {
            wanted.then(|| {
                count += planes;
                count - planes
            })
        };
        let writes_flux =
            case.output.variables.iter().flatten().any(|name| name == "flux_x" || name == "flux_y");
        let (remembers, is_staggered) = match shallow.scheme.method {
            Method::Staggered(_) => (false, true),
            Method::Characteristics => (true, false),
            Method::Muscl | Method::Regularized(_) | Method::Hll => (false, false),
        };
        add_if(remembers, layers);
        let mass_flux = add_if(writes_flux, axes * layers);
        let splits = shallow.scheme.method.may_take_substeps();
        let substeps = add_if(splits, 3 * axes + 6).map(|first| SubstepPlanes { first, axes });
        let centred = add_if(is_staggered, components * layers);
        // The staggered scheme finds its walls in the bed, and the others the air's pressure.
        let needs_bed = is_staggered || shallow.physics.pressure.is_some();
        let bed = add_if(needs_bed || shallow.flat_bed() != Some(0.0), 1);
        let solid = add_if(shallow.solid.is_some() || shallow.bed.marks_solid(), 1);
        let (terrain, terrain_end) = (bed.or(solid).unwrap_or(count), count);
        let evolving_end = substeps.map(|planes| planes.first).or(centred).unwrap_or(terrain);
        Self {
            layers,
            components,
            tracers,
            remembers,
            mass_flux,
            substeps,
            centred,
            bed,
            solid,
            air: None,
            evolving_end,
            terrain,
            terrain_end,
            count,
        }
    }

    /// Makes room for one more plane that steps only read.
    pub fn add(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The planes that [`Self::add`] has added.
    pub fn patterns(&self) -> Range<usize> {
        self.terrain_end..self.count
    }

    /// The planes that a step only reads.
    #[inline(always)]
    pub fn fixed(&self) -> Range<usize> {
        self.terrain..self.count
    }

    /// Where the kernels find the bed. One that has no plane gets a slot after theirs, which stays zero.
    #[inline(always)]
    pub fn bed_slot(&self) -> usize {
        self.bed.unwrap_or(self.count)
    }

    #[inline]
    pub fn bed_at(&self, field: &Field, cell: Cell) -> f64 {
        self.bed.map_or(0.0, |bed| field[(bed, cell)])
    }

    pub fn read_bed(&self, field: &Field, row: usize, values: &mut [f64]) {
        match self.bed {
            Some(bed) => values.copy_from_slice(field.row(bed, row)),
            None => values.fill(0.0),
        }
    }

    pub fn is_solid(&self, field: &Field, cell: Cell) -> bool {
        self.solid.is_some_and(|solid| field[(solid, cell)] != 0.0)
    }

    /// A step stores smaller values as zero. So does the start, or it would matter which cells are
    /// skipped.
    pub fn negligible(&self, plane: usize) -> f64 {
        let is_velocity =
            self.velocities().contains(&plane) || self.centred_velocities().contains(&plane);
        if is_velocity { NEGLIGIBLE_SPEED } else { NEGLIGIBLE }
    }

    /// Some planes, each with its [negligible](Self::negligible) size.
    pub fn written(&self, planes: impl IntoIterator<Item = usize>) -> Vec<(usize, f64)> {
        planes.into_iter().map(|plane| (plane, self.negligible(plane))).collect()
    }

    /// The slots of a ring that holds every plane, and zeros for a bed or a velocity that has none.
    pub fn slots(&self) -> usize {
        self.count + usize::from(self.bed.is_none() || self.is_staggered())
    }

    /// Whether the velocities lie on the faces.
    pub fn is_staggered(&self) -> bool {
        self.centred.is_some()
    }

    /// The depths, velocities and tracers.
    pub fn state(&self) -> Range<usize> {
        0..self.tracer(self.tracers, 0)
    }

    /// The [evolving](Self::evolving) planes, and those that are scratch space.
    pub fn changing(&self) -> Range<usize> {
        0..self.terrain
    }

    /// As [`Self::velocity`], or a slot of zeros if there is no such component.
    #[inline(always)]
    pub fn velocity_slot(&self, axis: usize, layer: usize) -> usize {
        if axis < self.components { self.velocity(axis, layer) } else { self.count }
    }

    /// The velocity at the cells' centres, for output.
    #[inline(always)]
    pub fn centred_velocity(&self, axis: usize, layer: usize) -> usize {
        self.centred.unwrap_or(self.layers) + axis * self.layers + layer
    }

    pub fn centred_velocities(&self) -> Range<usize> {
        self.centred_velocity(0, 0)..self.centred_velocity(self.components, 0)
    }

    /// The planes that a step changes.
    #[inline(always)]
    pub fn evolving(&self) -> Range<usize> {
        0..self.evolving_end
    }

    #[inline(always)]
    pub fn depth(&self, layer: usize) -> usize {
        layer
    }

    #[inline(always)]
    pub fn velocity(&self, axis: usize, layer: usize) -> usize {
        (1 + axis) * self.layers + layer
    }

    #[inline(always)]
    pub fn tracer(&self, tracer: usize, layer: usize) -> usize {
        (1 + self.components + tracer) * self.layers + layer
    }

    /// All components in all layers.
    pub fn velocities(&self) -> Range<usize> {
        self.velocity(0, 0)..self.velocity(self.components, 0)
    }

    /// The velocities along x of a step ago, by layer; empty unless the scheme needs them.
    pub fn previous_velocity(&self) -> Range<usize> {
        let start = self.tracer(self.tracers, 0);
        start..start + if self.remembers { self.layers } else { 0 }
    }

    /// The layer and the plane of each tracer in each layer.
    #[inline(always)]
    pub fn all_tracers(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.layers).cycle().zip(self.tracer(0, 0)..self.tracer(self.tracers, 0))
    }
}

/// The planes of the [sub-steps](super::staggered), in the order in which a step fills them.
#[derive(Clone, Copy)]
pub struct SubstepPlanes {
    first: usize,
    /// Of the grid.
    pub axes: usize,
}

impl SubstepPlanes {
    /// On the faces: the depth-weighted mean of the layers' accelerations.
    #[inline(always)]
    pub fn acceleration(self, axis: usize) -> usize {
        self.first + axis
    }

    /// On the faces: the step's mean total flux, if the surface stood still.
    #[inline(always)]
    pub fn flux(self, axis: usize) -> usize {
        self.first + self.axes + axis
    }

    /// On the faces: the total depth H.
    #[inline(always)]
    pub fn depth(self, axis: usize) -> usize {
        self.first + 2 * self.axes + axis
    }

    /// `S - div(Q0)` and `-div(F)`.
    #[inline(always)]
    pub fn drives(self) -> [usize; 2] {
        [self.depth(self.axes), self.depth(self.axes) + 1]
    }

    /// `chi` at the latest sub-step, and at the one before.
    #[inline(always)]
    pub fn chi(self) -> [usize; 2] {
        self.drives().map(|plane| plane + 2)
    }

    /// The two weighted sums of `chi`: for the step's mean, and for its end.
    #[inline(always)]
    pub fn filtered(self) -> [usize; 2] {
        self.drives().map(|plane| plane + 4)
    }

    /// Those two pairs, which the sub-steps change.
    #[inline(always)]
    pub fn waves(self) -> Range<usize> {
        self.chi()[0]..self.filtered()[1] + 1
    }
}

/// Where the [air's pressure](super::air) is kept, and what it weighs.
#[derive(Clone, Copy)]
pub struct Air {
    /// Holds the pressure, in Pa.
    pub plane: usize,
    /// `1 / (rho g)` by layer. Those that the fluid lacks repeat the top one.
    pub per_pascal: [f64; MAX_LAYERS],
}

impl Air {
    pub fn new(plane: usize, fluid: &Fluid) -> Self {
        Self { plane, per_pascal: fluid.density.map(|rho| (rho * fluid.gravity).recip()) }
    }

    /// The pressure in a cell, as a depth of a layer.
    pub fn head(&self, field: &Field, cell: Cell, layer: usize) -> f64 {
        self.per_pascal[layer] * field[(self.plane, cell)]
    }

    /// The top layer's head for each pascal.
    #[inline(always)]
    pub fn at_surface(&self) -> f64 {
        self.per_pascal[MAX_LAYERS - 1]
    }

    /// A layer's head for each pascal, less the top one's.
    #[inline(always)]
    pub fn remainder(&self, layer: usize) -> f64 {
        self.per_pascal[layer] - self.at_surface()
    }
}
