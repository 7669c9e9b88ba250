//! Attributes, in the forms that netCDF gives them.

use super::Attempt;
use hdf5::sync::sync;
use hdf5::types::{TypeDescriptor, VarLenUnicode};
use hdf5::{Datatype, H5Type, Location, h5check};
use hdf5_sys::{h5a, h5t};

fn remove(owner: &Location, name: &str) -> Attempt<()> {
    if owner.attr_names()?.iter().any(|other| other == name) {
        owner.delete_attr(name)?;
    }
    Ok(())
}

/// As a C string of fixed length, which the safe interface offers only for constant lengths.
pub fn set_text(owner: &Location, name: &str, text: &str) -> Attempt<()> {
    remove(owner, name)?;
    let bytes = [text.replace('\0', "").as_bytes(), &[0]].concat();
    let kind = Datatype::from_descriptor(&TypeDescriptor::FixedAscii(bytes.len()))?;
    // SAFETY: `kind` is a string type of our own.
    sync(|| h5check(unsafe { h5t::H5Tset_strpad(kind.id(), h5t::H5T_STR_NULLTERM) }))?;
    let attribute = owner.new_attr_builder().empty_as(&kind).create(name)?;
    // SAFETY: the attribute is one value of `kind`, which is as long as `bytes`.
    sync(|| h5check(unsafe { h5a::H5Awrite(attribute.id(), kind.id(), bytes.as_ptr().cast()) }))?;
    Ok(())
}

pub fn text(owner: &Location, name: &str) -> Attempt<String> {
    let attribute = owner.attr(name).map_err(|_| format!("it has no attribute `{name}`"))?;
    let kind = attribute.dtype()?;
    let (TypeDescriptor::FixedAscii(length) | TypeDescriptor::FixedUnicode(length)) =
        kind.to_descriptor()?
    else {
        // As other programs rewrite them.
        let texts = attribute.read_raw::<VarLenUnicode>()?;
        return Ok(texts.iter().map(|text| String::from_utf8_lossy(text.as_bytes())).collect());
    };
    let mut bytes = vec![0_u8; length * attribute.size()];
    // SAFETY: `bytes` has room for all the attribute's values, in its own type.
    sync(|| {
        h5check(unsafe { h5a::H5Aread(attribute.id(), kind.id(), bytes.as_mut_ptr().cast()) })
    })?;
    Ok(String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned())
}

pub fn set_values<T: H5Type>(owner: &Location, name: &str, values: &[T]) -> Attempt<()> {
    remove(owner, name)?;
    owner.new_attr_builder().with_data(values).create(name)?;
    Ok(())
}

pub fn values<T: H5Type, const N: usize>(owner: &Location, name: &str) -> Attempt<[T; N]> {
    let values = owner.attr(name).and_then(|attribute| attribute.read_raw::<T>()).ok();
    let values = values.and_then(|values| values.try_into().ok());
    Ok(values.ok_or_else(|| format!("it has no attribute `{name}` of {N} numbers"))?)
}
