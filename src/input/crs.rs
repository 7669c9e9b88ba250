//! Coordinate systems: what x and y mean on the Earth.

use crate::{Error, Result};

/// The Earth's mean radius, in metres.
const RADIUS: f64 = 6_371_008.8;

#[derive(Clone, Debug, PartialEq)]
pub enum Crs {
    /// Metres east and north of a point, by the equirectangular projection that is true there.
    Local { longitude: f64, latitude: f64 },
    /// The projection that a raster came in.
    Projected { epsg: Option<u32>, wkt: Option<String> },
}

impl Crs {
    pub fn local(longitude: f64, latitude: f64) -> Result<Self> {
        if longitude.abs() <= 360.0 && latitude.abs() <= 89.0 {
            return Ok(Self::Local { longitude, latitude });
        }
        Err(Error::input(format!(
            "longitude {longitude} and latitude {latitude} must be degrees, within 360 and 89 of zero"
        )))
    }

    /// The x and y of a place given in degrees, if this system is a local one.
    pub fn to_metres(&self, longitude: f64, latitude: f64) -> Option<(f64, f64)> {
        let &Self::Local { longitude: east, latitude: north } = self else { return None };
        let turns = ((longitude - east) / 360.0).round();
        let [along_x, along_y] = Self::metres_per_degree(north);
        Some(((longitude - 360.0 * turns - east) * along_x, (latitude - north) * along_y))
    }

    pub(super) fn metres_per_degree(latitude: f64) -> [f64; 2] {
        let meridian = RADIUS.to_radians();
        [meridian * libm::cos(latitude.to_radians()), meridian]
    }

    /// Whether the two are known to differ. One system has many spellings as text.
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Projected { epsg: a, .. }, Self::Projected { epsg: b, .. }) => {
                a.zip(*b).is_some_and(|(a, b)| a != b)
            }
            _ => self.attributes() != other.attributes(),
        }
    }

    pub(super) fn is_web_mercator(&self) -> bool {
        let Self::Projected { epsg, wkt } = self else { return false };
        let is_named =
            |wkt: &String| wkt.contains("Pseudo-Mercator") || wkt.contains("Web_Mercator");
        *epsg == Some(3857) || wkt.as_ref().is_some_and(is_named)
    }

    /// The attributes of a CF grid mapping variable.
    pub fn attributes(&self) -> Vec<(&'static str, String)> {
        let (epsg, wkt) = match self {
            Self::Local { longitude, latitude } => (None, Some(local_wkt(*longitude, *latitude))),
            Self::Projected { epsg, wkt } => (*epsg, wkt.clone()),
        };
        let code = epsg.map(|code| format!("EPSG:{code}"));
        // GDAL takes either form from `spatial_ref`.
        let either = wkt.clone().or(code.clone());
        let all = [("crs_wkt", wkt), ("epsg_code", code), ("spatial_ref", either)];
        all.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }
}

fn local_wkt(longitude: f64, latitude: f64) -> String {
    format!(
        "PROJCS[\"Local equirectangular\",GEOGCS[\"Sphere\",DATUM[\"Sphere\",\
         SPHEROID[\"Sphere\",{RADIUS},0]],PRIMEM[\"Greenwich\",0],\
         UNIT[\"degree\",0.0174532925199433]],PROJECTION[\"Equirectangular\"],\
         PARAMETER[\"standard_parallel_1\",{latitude}],PARAMETER[\"latitude_of_origin\",{latitude}],\
         PARAMETER[\"central_meridian\",{longitude}],PARAMETER[\"false_easting\",0],\
         PARAMETER[\"false_northing\",0],UNIT[\"metre\",1]]"
    )
}
