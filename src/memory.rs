//! How much memory this process may still take, so that a model too big is refused, not aborted.

use crate::{Error, ErrorKind, Result};
use std::fmt::Display;
use std::path::Path;

/// Requests below this size are granted without asking the system, which costs several file reads.
pub(crate) const ALWAYS_FITS: f64 = 16e6;

/// Bytes that can still be allocated and touched; infinite where the system does not say.
pub(crate) fn available() -> f64 {
    available_among(1)
}

/// The same for each of so many processes that share this machine.
pub(crate) fn available_among(processes: usize) -> f64 {
    available_by(processes, |path| std::fs::read_to_string(path).unwrap_or_default())
}

/// `read` gives the text of one of the system's files, or none.
fn available_by(processes: usize, read: impl Fn(&str) -> String) -> f64 {
    let (status, limits) = (read("/proc/self/status"), read("/proc/self/limits"));
    let left_under = |limit: &str, used: &str| {
        Some(number_after(&limits, limit)? - 1024.0 * number_after(&status, used).unwrap_or(0.0))
    };
    let on_machine = number_after(&read("/proc/meminfo"), "MemAvailable:").map(|kib| 1024.0 * kib);
    let shared = on_machine.into_iter().chain(left_in_groups(&read)).map(|bytes| bytes / processes as f64);
    let own = [left_under("Max address space", "VmSize:"), left_under("Max data size", "VmData:")];
    shared.chain(own.into_iter().flatten()).fold(f64::INFINITY, f64::min)
}

/// What is left in each control group with a limit, from this process's own up to the top. Slurm limits the
/// job, which lies above the task's group, and a container sees its own group at the top.
fn left_in_groups(read: &impl Fn(&str) -> String) -> Vec<f64> {
    // For versions 2 and 1: the controller, the file of the limit, and the statistic of what is used.
    const VERSIONS: [[&str; 3]; 2] =
        [["", "memory.max", "anon "], ["memory", "memory.limit_in_bytes", "total_rss "]];
    let memberships = read("/proc/self/cgroup");
    let mut left = Vec::new();
    for [controller, limit, used] in VERSIONS {
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then_some(group)
        });
        left.extend(Path::new(own.unwrap_or("/")).ancestors().filter_map(|group| {
            let folder = Path::new("/sys/fs/cgroup").join(controller).join(group.strip_prefix("/").ok()?);
            let file = |name| read(&folder.join(name).to_string_lossy());
            Some(number_after(&file(limit), "")? - number_after(&file("memory.stat"), used).unwrap_or(0.0))
        }));
    }
    left
}

fn number_after(text: &str, key: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// Refuses `what` when it needs more bytes than are available. Sizes are floats: they can be astronomical.
pub(crate) fn ensure(bytes: f64, what: impl Display) -> Result<()> {
    if bytes < ALWAYS_FITS {
        return Ok(());
    }
    ensure_within(bytes, available(), what)
}

pub(crate) fn ensure_within(bytes: f64, available: f64, what: impl Display) -> Result<()> {
    if bytes <= available.min(isize::MAX as f64) {
        return Ok(());
    }
    let (needed, available) = (describe(bytes), describe(available.max(0.0)));
    Err(Error::new(
        ErrorKind::Memory,
        format!("{what} needs about {needed} of memory, and {available} is available"),
    ))
}

/// A size as people read it, such as `1.5 GiB`.
pub(crate) fn describe(bytes: f64) -> String {
    let mut size = bytes;
    for unit in ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB"] {
        if size < 1024.0 {
            return format!("{size:.1} {unit}");
        }
        size /= 1024.0;
    }
    format!("{bytes:.1e} bytes")
}

/// Keeps watch over memory that grows item by item, and asks the system only now and then.
pub(crate) struct Meter {
    bytes_an_item: f64,
    what: &'static str,
    items: f64,
    granted: f64,
}

impl Meter {
    pub(crate) fn new(bytes_an_item: f64, what: &'static str) -> Self {
        Self { bytes_an_item, what, items: 0.0, granted: 0.0 }
    }

    /// Refuses `items` more where memory is short.
    pub(crate) fn add(&mut self, items: f64) -> Result<()> {
        if self.items + items > self.granted {
            let ahead = items + self.items / 2.0;
            ensure(self.bytes_an_item * ahead, self.what)?;
            self.granted = self.items + ahead;
        }
        self.items += items;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::available_by;

    fn available(processes: usize, files: &[(&str, &str)]) -> f64 {
        available_by(processes, |path| {
            let found = files.iter().find(|(name, _)| path.trim_start_matches("/sys/fs/cgroup/") == *name);
            found.map_or(String::new(), |(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let second_version = [
            ("/proc/meminfo", "MemAvailable: 1000 kB"),
            ("/proc/self/cgroup", "0::/slurm/job_7/step_0/task_0"),
            ("slurm/job_7/step_0/task_0/memory.max", "max"),
            ("slurm/job_7/step_0/memory.max", "8000"),
            ("slurm/job_7/memory.max", "9000"),
            ("slurm/job_7/memory.stat", "anon 3000\nfile 5000"),
            ("slurm/job_8/memory.max", "10"),
        ];
        assert_eq!([1, 4].map(|processes| available(processes, &second_version)), [6000.0, 1500.0]);
        let first_version = [
            ("/proc/self/cgroup", "5:cpu:/other\n4:hugetlb,memory:/job_7/step_0\n0::/"),
            ("memory/job_7/step_0/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/job_7/memory.limit_in_bytes", "9000"),
            ("memory/job_7/memory.stat", "rss 0\ntotal_rss 2000"),
        ];
        assert_eq!(available(1, &first_version), 7000.0);
    }

    #[test]
    fn a_container_sees_its_group_at_the_top() {
        assert_eq!(available(1, &[("/proc/self/cgroup", "0::/docker/a1"), ("memory.max", "500")]), 500.0);
        assert_eq!(available(1, &[]), f64::INFINITY);
    }
}
