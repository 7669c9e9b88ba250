//! The netCDF-3 container (CDF-1, CDF-2 and CDF-5): a big-endian header, then plain arrays.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use super::{Reader, Variable};
use crate::grid::Region;
use crate::input::text::unreadable;
use crate::{Error, Result};

const MAX_HEADER_BYTES: u64 = 16 << 20;
const MAX_DIMENSIONS: u64 = 32;

/// The type of a value, with its width in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Text,
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Kind {
    fn bytes(self) -> usize {
        match self {
            Self::Text => 1,
            Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes) => bytes,
        }
    }

    fn numbers(self, bytes: &[u8]) -> impl Iterator<Item = f64> {
        let unused = 64 - 8 * self.bytes();
        bytes.chunks_exact(self.bytes()).map(big_endian).map(move |bits| match self {
            Self::Signed(_) => ((bits << unused) as i64 >> unused) as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
            Self::Text | Self::Unsigned(_) => bits as f64,
        })
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte))
}

pub fn variables(file: File) -> Result<Vec<Variable>> {
    let (length, file) = (file.metadata().map_err(unreadable)?.len(), Arc::new(file));
    let mut header = Header { source: BufReader::new(&file), used: 0, version: 1 };
    header.version = header.bytes(4)?[3];
    let records = header.count()?;
    let dimensions = header.list(|header| Ok((header.name()?, header.count()?)))?;
    header.attributes(&mut Variable::default())?;
    header.list(|header| {
        let mut variable = Variable { name: header.name()?, ..Variable::default() };
        let rank =
            Some(header.count()?).filter(|&rank| rank <= MAX_DIMENSIONS).ok_or_else(damaged)?;
        let mut is_interleaved = false;
        for position in 0..rank {
            let (name, length) = dimensions.get(header.count()? as usize).ok_or_else(damaged)?;
            // A length of 0 marks the record dimension. Only the first record is one plain array.
            is_interleaved |= *length == 0 && position + 2 >= rank && records > 1;
            variable.dimensions.push((name.clone(), if *length == 0 { records } else { *length }));
        }
        header.attributes(&mut variable)?;
        let (kind, _size) = (header.kind()?, header.count()?);
        let start = big_endian(&header.bytes(if header.version == 1 { 4 } else { 8 })?);
        if let Kind::Signed(bytes) = kind {
            variable.integer_bytes = Some(bytes);
        }
        let lengths = variable.dimensions.iter().map(|dimension| dimension.1);
        let columns = lengths.clone().next_back().unwrap_or(1);
        let end = lengths.fold(kind.bytes() as u64, u64::saturating_mul).saturating_add(start);
        if kind != Kind::Text && !is_interleaved {
            let array = Array { file: file.clone(), kind, start, columns, is_whole: end <= length };
            variable.reader = Some(Arc::new(array));
        }
        Ok(variable)
    })
}

fn damaged() -> Error {
    Error::input("the netCDF header is damaged")
}

struct Header<'a> {
    source: BufReader<&'a File>,
    used: u64,
    version: u8,
}

impl Header<'_> {
    /// Every item is padded to a multiple of four bytes.
    fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        self.used = self.used.saturating_add(count);
        if self.used > MAX_HEADER_BYTES {
            return Err(damaged());
        }
        let mut bytes = vec![0; count.next_multiple_of(4) as usize];
        self.source.read_exact(&mut bytes).map_err(unreadable)?;
        bytes.truncate(count as usize);
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u64> {
        Ok(big_endian(&self.bytes(if self.version == 5 { 8 } else { 4 })?))
    }

    fn name(&mut self) -> Result<String> {
        let length = self.count()?;
        Ok(String::from_utf8_lossy(&self.bytes(length)?).into_owned())
    }

    fn kind(&mut self) -> Result<Kind> {
        use Kind::*;
        let by_code = [
            Signed(1),
            Text,
            Signed(2),
            Signed(4),
            Float(4),
            Float(8),
            Unsigned(1),
            Unsigned(2),
            Unsigned(4),
            Signed(8),
            Unsigned(8),
        ];
        let code = big_endian(&self.bytes(4)?) as usize;
        by_code.get(code.wrapping_sub(1)).copied().ok_or_else(damaged)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let _tag = self.bytes(4)?;
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn attributes(&mut self, variable: &mut Variable) -> Result<()> {
        let attribute = |header: &mut Self| {
            let (name, kind, count) = (header.name()?, header.kind()?, header.count()?);
            let bytes = header.bytes(count.saturating_mul(kind.bytes() as u64))?;
            if kind == Kind::Text {
                variable.texts.insert(name, String::from_utf8_lossy(&bytes).replace('\0', ""));
            } else {
                variable.numbers.insert(name, kind.numbers(&bytes).collect());
            }
            Ok(())
        };
        self.list(attribute).map(drop)
    }
}

#[derive(Debug)]
struct Array {
    file: Arc<File>,
    kind: Kind,
    start: u64,
    columns: u64,
    is_whole: bool,
}

impl Reader for Array {
    fn read(&self, window: &Region) -> Result<Vec<f64>> {
        if !self.is_whole {
            return Err(unreadable(ErrorKind::UnexpectedEof.into()));
        }
        let mut bytes = vec![0; window.columns.len() * self.kind.bytes()];
        let mut values = Vec::with_capacity(window.cells());
        for row in window.rows.clone() {
            let first = row as u64 * self.columns + window.columns.start as u64;
            let offset = self.start + first * self.kind.bytes() as u64;
            self.file.read_exact_at(&mut bytes, offset).map_err(unreadable)?;
            values.extend(self.kind.numbers(&bytes));
        }
        Ok(values)
    }
}
