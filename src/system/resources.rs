//! How many threads and how much memory a study may use.

use std::path::Path;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

pub(crate) const LEAST_MEMORY: usize = 32 << 20;
/// What the program takes apart from series: code, stacks and tables.
const RESERVE: usize = 24 << 20;
/// Less than this for a thread, and it would mostly regenerate its series.
const LEAST_PER_THREAD: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Resources {
    pub threads: usize,
    pub memory: usize,
}

impl Resources {
    /// By default, all cores and half the memory that the machine, cgroup and Slurm job allow.
    pub fn new(threads: Option<usize>, memory: Option<usize>) -> Self {
        let slurm = |name: &str| std::env::var(name).ok()?.parse().ok().filter(|&n: &usize| n > 0);
        let threads = threads.unwrap_or_else(|| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            // A job may have more of the node than this task is bound to.
            slurm_cores(slurm).map_or(cores, |given| given.min(cores))
        });
        let memory = memory.unwrap_or_else(|| {
            let cgroups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
            let limits = [
                machine_memory(),
                cgroup_memory(&cgroups, "/sys/fs/cgroup".as_ref()),
                slurm_memory(slurm),
            ];
            (limits.into_iter().flatten().min().unwrap_or(2 << 30) / 2).max(LEAST_MEMORY)
        });
        Self { threads: threads.min((memory - RESERVE) / LEAST_PER_THREAD).max(1), memory }
    }

    pub fn bytes_per_thread(self) -> usize {
        (self.memory - RESERVE) / self.threads
    }
}

fn slurm_cores(variable: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))
}

fn slurm_memory(variable: impl Fn(&str) -> Option<usize> + Copy) -> Option<usize> {
    let per_core =
        || Some(variable("SLURM_MEM_PER_CPU")?.saturating_mul(slurm_cores(variable).unwrap_or(1)));
    variable("SLURM_MEM_PER_NODE")
        .or_else(per_core)
        .map(|megabytes| megabytes.saturating_mul(1 << 20))
}

fn machine_memory() -> Option<usize> {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    usize::try_from(system.total_memory()).ok().filter(|&bytes| bytes > 0)
}

/// The tightest limit on this process's cgroup or one above it, in version 1 or 2.
fn cgroup_memory(membership: &str, root: &Path) -> Option<usize> {
    let limits = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => ("", "memory.max"),
            "memory" => ("memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group| {
            std::fs::read_to_string(root.join(mount).join(group).join(file))
                .ok()?
                .trim()
                .parse()
                .ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

/// `8GB`, `512 MiB` or `1.5g` in bytes.
pub(crate) fn parse_memory(text: &str) -> Result<usize, String> {
    match crate::base::text::bytes_in(text) {
        Some(bytes) if bytes >= LEAST_MEMORY => Ok(bytes),
        Some(_) => Err("a study needs at least 32MiB".into()),
        None => Err("give a size with its unit, such as 8GB or 512MB".into()),
    }
}

pub(crate) fn describe_memory(bytes: usize) -> String {
    let megabytes = bytes as f64 / 1e6;
    if megabytes < 1000.0 {
        format!("{megabytes:.0} MB")
    } else {
        format!("{:.1} GB", megabytes / 1000.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "max"),
            ("job/memory.max", "5000"),
            ("memory/memory.limit_in_bytes", "700"),
        ] {
            crate::system::files::write(&root.path().join(file), limit).unwrap();
        }
        assert_eq!(cgroup_memory("0::/job/step\n", root.path()), Some(5000));
        assert_eq!(cgroup_memory("3:cpu:/job\n4:memory:/docker/1\n", root.path()), Some(700));
        assert_eq!(cgroup_memory("0::/other\n", root.path()), None);
    }

    #[test]
    fn slurm_gives_memory_by_the_core() {
        let variable = |name: &str| {
            [("SLURM_CPUS_PER_TASK", 3), ("SLURM_MEM_PER_CPU", 100)]
                .iter()
                .find(|v| v.0 == name)
                .map(|v| v.1)
        };
        assert_eq!((slurm_cores(variable), slurm_memory(variable)), (Some(3), Some(300 << 20)));
    }

    #[test]
    fn a_size_needs_its_unit() {
        assert_eq!(
            ["8GB", "512 MiB", "1.5g"].map(parse_memory),
            [8_000_000_000, 512 << 20, 1_500_000_000].map(Ok)
        );
        assert!(
            ["8", "1MB", "-1GB", "GB", "8 bits"].iter().all(|text| parse_memory(text).is_err())
        );
    }
}
