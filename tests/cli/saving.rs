//! Saving and following on the disks that labs use. A small library that is loaded ahead of the C
//! library makes calls fail as they do on a network share.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{rows_in, run, simulated};

/// Runs `line` with C functions that take the place of the system's. Returns the standard error.
fn run_on_share(at: &Path, functions: &str, line: &str) -> (bool, String) {
    let includes =
        "#include <errno.h>\n#include <fcntl.h>\n#include <stdio.h>\n#include <unistd.h>\n";
    fs::write(at.join("share.c"), format!("{includes}{functions}")).unwrap();
    let compiled = Command::new("cc")
        .current_dir(at)
        .args(["-shared", "-fPIC", "-o", "share.so", "share.c"])
        .status();
    assert!(compiled.unwrap().success());
    let mut command = Command::new(env!("CARGO_BIN_EXE_sharpwave"));
    let output = command
        .current_dir(at)
        .env("LD_PRELOAD", at.join("share.so"))
        .args(line.split(' '))
        .output()
        .unwrap();
    (output.status.success(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_share_that_refuses_to_flush_to_set_permissions_or_to_replace_is_still_saved_to() {
    let folder = simulated(30);
    let at = folder.path();
    for functions in [
        "int fsync(int file) { errno = ENOTSUP; return -1; }",
        "int fsync(int file) { errno = EINVAL; return -1; }",
        "int fchmod(int file, unsigned mode) { errno = EPERM; return -1; }",
        "int rename(const char *from, const char *to) {
            if (access(to, F_OK) == 0) { errno = EEXIST; return -1; }
            return renameat(AT_FDCWD, from, AT_FDCWD, to);
        }",
    ] {
        fs::write(at.join("out.tsv"), "old").unwrap();
        let (is_saved, errors) =
            run_on_share(at, functions, "convert a_events.tsv out.tsv --force");
        assert!(is_saved, "{errors}");
        assert_eq!(rows_in(&at.join("out.tsv")).len(), rows_in(&at.join("a_events.tsv")).len());
    }
    assert!(!at.join("out.tsv.replaced-1").exists());
}

#[test]
fn a_flush_that_really_fails_keeps_the_old_file() {
    let folder = simulated(30);
    let at = folder.path();
    fs::write(at.join("out.tsv"), "old").unwrap();
    for (code, cause) in [("ENOSPC", "No space left"), ("EIO", "Input/output error")] {
        let functions = format!("int fsync(int file) {{ errno = {code}; return -1; }}");
        let (is_saved, errors) =
            run_on_share(at, &functions, "convert a_events.tsv out.tsv --force");
        assert!(!is_saved && errors.contains(cause), "{errors}");
        assert_eq!(fs::read_to_string(at.join("out.tsv")).unwrap(), "old");
    }
}

#[test]
fn results_whose_names_differ_only_in_case_do_not_share_a_file() {
    let folder = simulated(10);
    let at = folder.path();
    fs::copy(at.join("a.edf"), at.join("A.edf")).unwrap();
    run(at, "detect A.edf a.edf --detector morphology --out results").success();
    assert!(at.join("results/A_events.tsv").exists() && at.join("results/a~2_events.tsv").exists());
}

#[test]
fn following_outlasts_a_moment_in_which_the_file_cannot_be_found() {
    let folder = simulated(60);
    let at = folder.path();
    let whole = fs::read(at.join("a.edf")).unwrap();
    let expected = run(at, "detect a.edf --detector morphology").rows().len();
    fs::write(at.join("live.edf"), &whole[..whole.len() * 3 / 4]).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_sharpwave"));
    command
        .current_dir(at)
        .args("detect live.edf --detector morphology --follow --idle 5".split(' '));
    let mut follower = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines =
        std::io::BufRead::lines(std::io::BufReader::new(follower.stdout.take().unwrap()));
    // The header shows that the file has been opened.
    assert!(lines.next().unwrap().unwrap().starts_with("onset"));
    fs::remove_file(at.join("live.edf")).unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    fs::rename(at.join("a.edf"), at.join("live.edf")).unwrap();
    assert_eq!(lines.count(), expected);
    assert!(follower.wait().unwrap().success());
}
