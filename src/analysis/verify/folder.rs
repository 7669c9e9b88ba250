//! Where the runs of a verification are written.

use crate::parallel::World;
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fs, process};

/// A folder that every rank can see.
pub struct Folder {
    path: PathBuf,
    /// Whether the user named it, and its files are to stay.
    is_kept: bool,
    world: World,
}

impl Folder {
    /// Collective. Refuses, unless told to `overwrite`, a folder that has any of the `files`.
    pub fn kept(
        path: &Path,
        files: impl Iterator<Item = String>,
        overwrite: bool,
        world: World,
    ) -> Result<Self> {
        world.on_root(|| {
            if let Some(file) =
                files.map(|name| path.join(name)).find(|file| !overwrite && file.exists())
            {
                return Err(Error::input("exists; --overwrite replaces it").at(file.display()));
            }
            let cannot = |why| Error::input(format!("cannot make the folder: {why}"));
            fs::create_dir_all(path).map_err(|why| cannot(why).at(path.display()))
        })?;
        Ok(Self { path: path.to_owned(), is_kept: true, world })
    }

    /// Collective. Among the temporary files if the ranks share those, as on one node, and
    /// otherwise in the working folder.
    pub fn temporary(world: World) -> Result<Self> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let token = world.min_u64((u64::from(now.subsec_nanos()) << 32) | u64::from(process::id()));
        for parent in [env::temp_dir(), PathBuf::from(".")] {
            let path = parent.join(format!("seiche-verify-{token:x}"));
            if world.ask_root(|| fs::create_dir(&path).is_ok()) {
                let folder = Self { path, is_kept: false, world };
                if world.min_u64(u64::from(folder.path.is_dir())) == 1 {
                    return Ok(folder);
                }
            }
        }
        Err(Error::input(
            "neither the temporary nor the working folder can be written to and is shared by \
             all ranks; name one that is with -o",
        ))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Whether this rank has the files to remove.
    fn is_ours_to_clear(&self) -> bool {
        self.world.is_root() && !self.is_kept
    }

    /// Frees the space that the runs so far have taken, unless they are to be kept.
    pub fn clear(&self) {
        if self.is_ours_to_clear() {
            for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.is_ours_to_clear() {
            let _ = fs::remove_dir_all(&self.path);
        }
    }
}
