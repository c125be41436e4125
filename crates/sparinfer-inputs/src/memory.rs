//! How much memory the process holds, and how much more it can have. Only Linux tells.

use std::fs;
use std::path::Path;

/// Left for the kernel's own tables, and for what is taken between two looks.
const MARGIN_PERCENT: u64 = 5;

/// How many more bytes this process can safely take.
pub fn available_memory() -> Option<u64> {
    available_under(Path::new("/")).map(|bytes| bytes / 100 * (100 - MARGIN_PERCENT))
}

pub fn held_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let resident = field(&status, "RssAnon:").or(field(&status, "VmRSS:"))?;
    Some((resident + field(&status, "VmSwap:").unwrap_or(0)) << 10)
}

/// The least that the machine, or a control group of this process or above it, has left.
fn available_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let machine = read("proc/meminfo".as_ref());
    let swap = field(&machine, "SwapFree:").unwrap_or(0) << 10;
    let mut least = (field(&machine, "MemAvailable:")? << 10) + swap;
    for line in read("proc/self/cgroup".as_ref()).lines() {
        let [_, controllers, own] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, limit, used, total) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max", "memory.current", ""),
            "memory" => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
            }
            _ => continue,
        };
        // A container may see its own group at the mount, under the path that it has outside.
        for group in Path::new(own.trim_start_matches('/')).ancestors() {
            let file = |name: &str| read(&Path::new(mount).join(group).join(name));
            let number = |name: &str| file(name).trim().parse::<u64>().ok();
            let Some((limit, used)) = number(limit).zip(number(used)) else { continue };
            // The kernel drops cached files before it kills.
            let cached = ["active_file", "inactive_file"]
                .map(|name| field(&file("memory.stat"), &format!("{total}{name}")).unwrap_or(0));
            let in_swap = number("memory.swap.max").or_else(|| {
                number("memory.memsw.limit_in_bytes").map(|both| both.saturating_sub(limit))
            });
            let free = limit.saturating_sub(used.saturating_sub(cached.iter().sum()));
            least = least.min(free.saturating_add(in_swap.unwrap_or(swap).min(swap)));
        }
    }
    Some(least)
}

/// The number in the line `name number …`.
fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) =
        ("proc/meminfo", "MemFree: 1 kB\nMemAvailable:  100 kB\nSwapFree: 0 kB");

    fn available(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        available_under(root.path())
    }

    #[test]
    fn the_machine_has_its_free_memory_and_swap() {
        assert_eq!(available(&[]), None);
        assert_eq!(available(&[MACHINE]), Some(102_400));
        assert_eq!(
            available(&[("proc/meminfo", "MemAvailable: 1 kB\nSwapFree: 2 kB")]),
            Some(3072)
        );
    }

    #[test]
    fn a_group_above_ours_counts_and_its_cache_does_not() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "0::/a/b\n"),
            ("sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("sys/fs/cgroup/a/b/memory.current", "10\n"),
            ("sys/fs/cgroup/a/memory.max", "5000\n"),
            ("sys/fs/cgroup/a/memory.current", "4500\n"),
            ("sys/fs/cgroup/a/memory.stat", "inactive_file 3000\nactive_file 500\n"),
        ];
        assert_eq!(available(&files), Some(4000));
    }

    #[test]
    fn a_container_under_the_first_version_of_control_groups() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "2000\n"),
            ("sys/fs/cgroup/memory/memory.stat", "active_file 1\ntotal_active_file 500\n"),
        ];
        assert_eq!(available(&files), Some(3500));
    }
}
