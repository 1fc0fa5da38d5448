//! Writes a file so that a failure leaves what was there.

use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Lets `write` fill a new file beside `path`, which replaces `path` only once it is complete.
///
/// A symbolic link is followed, even to a file yet to be made, and permissions are kept. A device or a pipe
/// is written directly.
///
/// # Errors
/// When `write` fails or the file cannot be written. An existing file is then unchanged.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    replace(path, write).map_err(|cause| Error::io(format_args!("{}: cannot write", path.display()), &cause))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        // Renaming would overrule a read-only file, so ask first.
        let file = File::options().write(true).open(path)?;
        if !existing.is_file() {
            return fill(&file, write);
        }
    }
    let path = follow_links(path)?;
    let (file, draft) = Draft::beside(&path)?;
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    fill(&file, write)?;
    file.sync_all()?;
    drop(file);
    draft.rename(&path)
}

/// Where a chain of symbolic links ends. Unlike `canonicalize`, this needs no file there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    out.flush()
}

/// A temporary file that is removed unless it gets its final name.
struct Draft(Option<PathBuf>);

impl Draft {
    fn beside(path: &Path) -> io::Result<(File, Self)> {
        let mut attempt = 0_u64;
        loop {
            let draft = path.with_file_name(format!(".arbora-{}-{attempt}.tmp", std::process::id()));
            match File::create_new(&draft) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                file => return Ok((file?, Self(Some(draft)))),
            }
        }
    }

    fn rename(mut self, path: &Path) -> io::Result<()> {
        if let Some(draft) = &self.0 {
            fs::rename(draft, path)?;
        }
        self.0 = None;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(draft) = &self.0 {
            let _ = fs::remove_file(draft);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 200_000])?;
            Err(io::Error::other("disk full"))
        });
        assert!(failed.unwrap_err().to_string().ends_with("out.csv: cannot write: disk full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_whether_or_not_its_file_exists() {
        let folder = tempfile::tempdir().unwrap();
        let link = |name, target| std::os::unix::fs::symlink(target, folder.path().join(name)).unwrap();
        link("latest", "run");
        link("run", "real");
        for text in ["old", "new"] {
            write_atomically(folder.path().join("latest"), |out| out.write_all(text.as_bytes())).unwrap();
            assert!(folder.path().join("latest").is_symlink());
            assert_eq!(fs::read_to_string(folder.path().join("real")).unwrap(), text);
        }
        link("circle", "circle");
        let refusal = write_atomically(folder.path().join("circle"), |_| Ok(())).unwrap_err();
        assert!(refusal.to_string().contains("loop"));
    }
}
