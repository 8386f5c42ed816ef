//! Reading text as people save it, and writing files whole or not at all.

use crate::base::failure::{Failure, Result};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

const MAX_TEXT_BYTES: u64 = 64 << 20;

/// A spec or table in UTF-8 or UTF-16, with or without a byte-order mark, with any line ends.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Failure::reading(path, &error))?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(Failure::input(format!("{} is over 64 MB; check the path", path.display())));
    }
    let unmarked = match bytes[..] {
        [0, 1..=255, ..] => encoding_rs::UTF_16BE,
        [1..=255, 0, ..] => encoding_rs::UTF_16LE,
        _ => encoding_rs::UTF_8,
    };
    let (text, encoding, malformed) = unmarked.decode(&bytes);
    if malformed {
        let line = 1 + text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count();
        let path = path.display();
        let encoding = encoding.name();
        return Err(Failure::input(format!(
            "{path}:{line}: not valid {encoding}; save the file as UTF-8"
        )));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Failure::writing(path, &error))
}

/// Writes under another name and renames, so that a crash leaves the old file or the new.
pub(crate) fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let failure = |error| Failure::writing(path, &error);
    if fs::symlink_metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        // A rename would replace a device or a link instead of writing to it.
        return fs::write(path, contents).map_err(failure);
    }
    path.parent().map_or(Ok(()), create_folder)?;
    let partial = path.with_added_extension("partial");
    let written = File::create(&partial).and_then(|mut file| {
        file.write_all(contents.as_ref())?;
        file.sync_data()
    });
    written.and_then(|()| fs::rename(&partial, path)).map_err(|error| {
        let _ = fs::remove_file(&partial);
        failure(error)
    })
}

/// Removes a file if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(Failure::writing(path, &error))
        }
        _ => Ok(()),
    }
}

/// Whether two paths lead to the same existing file or folder.
pub(crate) fn same_place(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

pub(crate) fn absolute(path: &Path) -> Result<std::path::PathBuf> {
    std::path::absolute(path).map_err(|error| Failure::reading(path, &error))
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
pub(crate) fn fingerprint(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
