//! The keys of `model = "incompressible"`.

use super::field::Setting;
use super::reader::Section;
use crate::Result;

pub(super) const SECTIONS: &[&str] = &["physics", "boundary", "scheme"];

#[derive(Clone, Debug)]
pub struct Incompressible {}

pub(super) fn read(root: &Section, _setting: &Setting) -> Result<Incompressible> {
    Err(root.error("the incompressible model cannot be read yet"))
}
