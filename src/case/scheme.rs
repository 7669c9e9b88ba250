//! `[scheme]`: the numerical method, and what each one can do.

use super::limits::Limits;
use super::section::Section;
use crate::Result;
pub use crate::physics::regularized::System;

/// What a case that names no scheme may get.
pub(super) const DEFAULTS: [&str; 2] = ["staggered", "muscl"];

const SHARED_KEYS: &[&str] = &["name", "cfl", "dry_depth", "tracer_flux", "substeps"];
const REGULARIZED_KEYS: &[&str] =
    &["system", "alpha", "viscosity", "tracer_viscosity", "well_balanced"];

#[derive(Clone, Debug)]
pub struct Scheme {
    pub method: Method,
    /// Whether the case leaves the choice of the method open.
    pub is_default: bool,
    pub cfl: f64,
    pub dry_depth: f64,
    pub tracer_flux: TracerFlux,
}

#[derive(Clone, Debug)]
pub enum Method {
    Staggered(Substeps),
    Muscl,
    Regularized(Regularized),
    Hll,
    Characteristics,
}

impl Method {
    pub fn may_take_substeps(&self) -> bool {
        matches!(self, Self::Staggered(substeps) if *substeps != Substeps::Never)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Staggered(_) => "staggered",
            Self::Muscl => "muscl",
            Self::Regularized(_) => "regularized",
            Self::Hll => "hll",
            Self::Characteristics => "characteristics",
        }
    }

    /// The scheme has its full order of accuracy after any multiple of this many equal steps.
    pub fn cycle(&self) -> u64 {
        match self {
            // The sweeps change order from step to step. 1D follows suit, and so takes the same steps.
            Self::Muscl => 2,
            Self::Staggered(_) | Self::Regularized(_) | Self::Hll | Self::Characteristics => 1,
        }
    }
}

/// Whether the surface waves take sub-steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substeps {
    /// While that pays and is accurate.
    Automatic,
    /// While that is stable.
    Always,
    Never,
}

#[derive(Clone, Debug)]
pub struct Regularized {
    pub system: System,
    /// Per layer.
    pub alpha: Vec<f64>,
    /// Gamma, the weight of Elizarova and Ivanov (2018), (57). Their (2020), (11) is gamma = 2.
    pub viscosity: f64,
    /// Delta.
    pub tracer_viscosity: f64,
    /// Method 1, rather than Method 2.
    pub well_balanced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TracerFlux {
    Limited,
    Regularized,
}

pub(super) fn section<'a>(root: &Section<'a>) -> Result<Section<'a>> {
    root.section("scheme", &[SHARED_KEYS, REGULARIZED_KEYS].concat())
}

/// A case `is_plain` if it has one layer on a flat bed, with no solid cells and no rotation. There
/// `muscl` is right, and has the sharper bores.
pub(super) fn read(root: &Section, layers: usize, is_plain: bool) -> Result<Scheme> {
    let section = section(root)?;
    let mut names = [DEFAULTS[0], DEFAULTS[1], "regularized", "hll", "characteristics"];
    let is_default = section.get("name").or(section.get("substeps")).is_none();
    if is_plain && is_default {
        names.swap(0, 1);
    }
    let (method, default_cfl) = match section.choice_or("name", &names.map(|name| (name, name)))? {
        "regularized" => (Method::Regularized(regularized(&section, layers)?), 0.2),
        "staggered" => (Method::Staggered(substeps(&section, layers)?), 0.9),
        "hll" => (Method::Hll, 0.6),
        "characteristics" => (Method::Characteristics, 0.75),
        _ => (Method::Muscl, 0.9),
    };
    let fluxes = [("limited", TracerFlux::Limited), ("regularized", TracerFlux::Regularized)];
    let tracer_flux = section.choice_or("tracer_flux", &fluxes)?;
    let own_flux = section.get("tracer_flux").filter(|_| tracer_flux == TracerFlux::Regularized);
    if let Some(entry) = REGULARIZED_KEYS.iter().find_map(|key| section.get(key)).or(own_flux)
        && !matches!(method, Method::Regularized(_))
    {
        return Err(entry.error("this is a setting of the scheme with name = \"regularized\""));
    }
    if let Some(entry) = section.get("substeps").filter(|_| !matches!(method, Method::Staggered(_)))
    {
        return Err(entry.error("this is a setting of the scheme with name = \"staggered\""));
    }
    let cfl = cfl(&section, default_cfl)?;
    let dry_depth = section.number_or("dry_depth", 1e-6, Limits::POSITIVE)?;
    Ok(Scheme { method, is_default, cfl, dry_depth, tracer_flux })
}

pub(super) fn cfl(section: &Section, default: f64) -> Result<f64> {
    let cfl = section.number_or("cfl", default, Limits::POSITIVE)?;
    if let Some(entry) = section.get("cfl").filter(|_| cfl > 1.0) {
        entry.warn("above 1 the steps are unstable");
    }
    Ok(cfl)
}

fn substeps(section: &Section, layers: usize) -> Result<Substeps> {
    Ok(match section.optional("substeps", |entry| entry.boolean())? {
        Some(true) => Substeps::Always,
        None if layers > 1 => Substeps::Automatic,
        Some(false) | None => Substeps::Never,
    })
}

fn regularized(section: &Section, layers: usize) -> Result<Regularized> {
    let systems = [
        ("large", System::Large),
        ("small", System::Small),
        ("conservative", System::Conservative),
    ];
    let system = section.choice_or("system", &systems)?;
    let alpha = match section.get("alpha") {
        Some(entry) => {
            let entries = entry.per_layer(layers)?;
            entries.iter().map(|entry| entry.number(Limits::POSITIVE)).collect::<Result<_>>()?
        }
        None => vec![section.number_or("alpha", 0.5, Limits::POSITIVE)?; layers],
    };
    // Without viscosity, ripples grow slowly over a rough bed.
    Ok(Regularized {
        system,
        alpha,
        viscosity: section.number_or("viscosity", 1.0, Limits::NOT_NEGATIVE)?,
        tracer_viscosity: section.number_or("tracer_viscosity", 0.0, Limits::NOT_NEGATIVE)?,
        well_balanced: section.boolean_or("well_balanced", true)?,
    })
}
