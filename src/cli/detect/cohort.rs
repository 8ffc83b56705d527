//! `detect --out`: one table for each recording, made only if it is not there already.

use std::collections::HashSet;
use std::path::Path;

use super::Args;
use super::found::{Columns, Found};
use crate::analysis::events::is_detectors_table;
use crate::analysis::manifest::{RunManifest, state_of_files};
use crate::analysis::pipeline::Job;
use crate::analysis::plan::DetectionPlan;
use crate::cli::warn;
use crate::error::{Error, Result};
use crate::files;
use crate::recording::Input;
use crate::review::bids::Table;
use crate::review::exchange::write_sidecar;

/// `stem` is the table's path without its ending. Returns whether there was anything to do.
pub fn to_folder(args: &Args, plan: &DetectionPlan, input: &Input, stem: &Path) -> Result<bool> {
    let kind = if args.trace { "trace" } else { "events" };
    let (target, folder) = (files::with_ending(stem, &format!("_{kind}.tsv")), files::folder(stem));
    let call = format!(
        "{} {}{}",
        args.merge,
        args.plan.description(plan),
        if args.bids { " bids" } else { "" }
    );
    let settings =
        format!("{} {:08x}", env!("CARGO_PKG_VERSION"), crc32fast::hash(call.as_bytes()));
    let earlier = if args.force { None } else { RunManifest::of(&target) };
    match earlier {
        Some((_, false)) => {
            return Err(Error::file(
                &target,
                "has been changed since detect wrote it; give --force to replace it",
            ));
        }
        Some((done, true))
            if done.settings == settings
                && done.source == state_of_files(input, done.data_file.as_deref()) =>
        {
            return Ok(false);
        }
        _ => {}
    }
    let jobs = args.plan.jobs(plan, input)?;
    std::fs::create_dir_all(folder).map_err(|error| Error::file(folder, error))?;
    let present = files::head(&target, 128)?;
    let is_ours = if args.trace {
        present.starts_with(b"time\tchannel\tvalue\n")
    } else {
        is_detectors_table(&present)
    };
    if !present.is_empty() && !is_ours {
        return Err(Error::file(
            &target,
            "exists and was not written by detect; choose another --out",
        ));
    }
    let recording = jobs[0].signals[0].recording();
    let mut names = HashSet::new();
    let analysed =
        jobs.iter().flat_map(Job::looked_at).filter(|(name, _)| names.insert(name.clone()));
    let data_file = recording.data_file.as_deref().map(files::name);
    let (found, columns) =
        (Found::in_jobs(&jobs, plan, args)?, Columns::new(args, plan, &jobs, false));
    let manifest = RunManifest {
        settings,
        source: state_of_files(input, data_file.as_deref()),
        data_file,
        duration_s: recording.duration_s(),
        analysed: analysed.collect(),
        searches: found.searches.clone(),
        table: 0,
    };
    files::write_atomically(&target, |out| {
        let mut table = Table::new(out, columns.names())?;
        found.write(&mut table, &columns, None)?;
        table.finish()
    })?;
    if args.bids
        && let Some(warning) = write_sidecar(&target, &columns.names())?
    {
        warn(&target, &warning);
    }
    manifest.write(&target).map(|()| true)
}
