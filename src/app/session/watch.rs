//! Noticing that the recording's file has gone or shrunk.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::Session;
use crate::error::Error;
use crate::recording::Recording;
use crate::worker::{Lane, Task, Worker, finished};

/// The file is looked at this often at most, and only while the window is in use.
const INTERVAL: Duration = Duration::from_secs(1);

pub struct Watch {
    /// The file with the samples, and its length when it was opened. A demo has none.
    file: Option<(PathBuf, u64)>,
    looked: Instant,
    looking: Option<Task<Option<u64>>>,
}

impl Watch {
    pub(super) fn new(recording: &Recording) -> Self {
        let path = recording.data_file.as_ref().unwrap_or(&recording.path);
        let file = path.metadata().ok().map(|metadata| (path.clone(), metadata.len()));
        Self { file, looked: Instant::now(), looking: None }
    }
}

impl Session {
    pub(super) fn watch_file(&mut self, worker: &Worker) {
        let watch = &mut self.watch;
        let Some((path, length)) = watch.file.clone() else { return };
        let problem = match finished(&mut watch.looking) {
            Some(Ok(None)) => "has been moved or deleted, or its disk has gone",
            Some(Ok(Some(now))) if now < length => "has become shorter since it was opened",
            _ => {
                if watch.looking.is_none() && watch.looked.elapsed() > INTERVAL {
                    watch.looked = Instant::now();
                    watch.looking = Some(worker.spawn(Lane::Disk, move |_| {
                        Ok(path.metadata().ok().map(|metadata| metadata.len()))
                    }));
                }
                return;
            }
        };
        watch.file = None;
        self.error = Some(format!(
            "{}. Your labels are kept, but pages may no longer draw.",
            Error::file(&path, problem)
        ));
    }
}
