//! The "ADInstruments Compound File": named streams, each a chain of clusters of one size.

use std::sync::Arc;

use super::{ADVICE, not_understood};
use crate::error::{Error, Result};
use crate::recording::binary::Header;
use crate::recording::bytes::Bytes;

const SIGNATURE: &str = "ADInstruments Compound File";
/// The versions that have been checked against real files are 26, 27 and 29.
const VERSIONS: std::ops::RangeInclusive<u32> = 26..=29;
const HEADER_BYTES: u64 = 512;
/// The number of the cluster that comes right after the header.
const FIRST_CLUSTER: u64 = 2;
const ENTRY_BYTES: usize = 160;
/// The root has a handful of entries.
const DIRECTORY_LIMIT: u64 = 1 << 20;

pub fn has_signature(head: &[u8]) -> bool {
    head.starts_with(&SIGNATURE.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>())
}

pub struct Container {
    file: Arc<Bytes>,
    cluster_bytes: u64,
    /// For each cluster, the numbers of the next and the previous one in its stream.
    links: Header,
    root: Vec<Entry>,
}

/// A stream's entry in a directory.
struct Entry {
    name: String,
    first_cluster: u64,
    length: u64,
}

impl Entry {
    fn parse(bytes: &[u8]) -> Self {
        let fields = Header::new(bytes);
        let name: Vec<u16> =
            (0..36).map(|at| fields.u16(2 * at)).take_while(|&unit| unit != 0).collect();
        Self {
            name: String::from_utf16_lossy(&name),
            first_cluster: fields.u64(0x48),
            length: fields.u64(0x50),
        }
    }
}

impl Container {
    pub fn open(file: &Arc<Bytes>) -> Result<Self> {
        let header = Header::read(file, 0, HEADER_BYTES, "its LabChart header")?;
        let version = header.u32(0x80);
        if !VERSIONS.contains(&version) {
            let (first, last) = VERSIONS.into_inner();
            let problem = format!(
                "is a LabChart file of version {version}, and only versions {first} to {last} are read; {ADVICE}"
            );
            return Err(Error::file(&file.path, problem));
        }
        let cluster_bytes = match header.u32(0x98) {
            power @ 7..=20 => 1 << power,
            power => {
                return Err(not_understood(
                    &file.path,
                    format!("its clusters have 2^{power} bytes"),
                ));
            }
        };
        let mut container =
            Self { file: file.clone(), cluster_bytes, links: Header::default(), root: Vec::new() };
        let clusters = FIRST_CLUSTER + (file.length - HEADER_BYTES).div_ceil(cluster_bytes);
        let links_at = container.position(header.u64(0xAC));
        let link_bytes = 8 * clusters.min(header.u64(0x9C));
        container.links = Header::read(file, links_at, link_bytes, "its map of clusters")?;
        let root =
            container.chain(&Entry::parse(&header.bytes[0xB8..]))?.read(8..DIRECTORY_LIMIT)?;
        container.root = root.chunks_exact(ENTRY_BYTES).map(Entry::parse).collect();
        Ok(container)
    }

    pub fn stream(&self, name: &str) -> Result<Arc<Bytes>> {
        match self.root.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)) {
            Some(entry) => self.chain(entry),
            None => Err(not_understood(&self.file.path, format!("it has no stream called {name}"))),
        }
    }

    /// A cluster that cannot exist is placed beyond the end of any file.
    fn position(&self, cluster: u64) -> u64 {
        let before = cluster.checked_sub(FIRST_CLUSTER).unwrap_or(u64::MAX);
        before.saturating_mul(self.cluster_bytes).saturating_add(HEADER_BYTES)
    }

    fn chain(&self, entry: &Entry) -> Result<Arc<Bytes>> {
        let what = format!("its stream {}", crate::text::quoted(&entry.name));
        self.file.check_holds(0, entry.length, &what)?;
        let (mut cluster, mut left, mut ranges) = (entry.first_cluster, entry.length, Vec::new());
        while left > 0 {
            let (position, length) = (self.position(cluster), left.min(self.cluster_bytes));
            self.file.check_holds(position, length, &what)?;
            ranges.push(position..position + length);
            left -= length;
            cluster = self.links.u32(8 * cluster as usize).into();
        }
        Ok(self.file.pieces(ranges))
    }
}
