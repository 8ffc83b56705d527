//! Real files in the vendors' own formats, against what independent readers found in them.

use serde_json::Value;

use crate::corpus::{assert_close, corpus, list};
use crate::run;

/// The independent reader of this file gives counts. The file states a range of 5 mV, which LabChart
/// widens by 2.4% and divides into 32,768 steps.
const V29_VOLTS_PER_COUNT: f64 = 5e-3 * 1.024 / 32_768.0;

#[test]
#[ignore = "needs SHARPWAVE_CORPUS"]
fn every_vendor_file_matches_expected_json() {
    let folder = corpus().join("vendor");
    let expected: serde_json::Map<String, Value> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert_eq!(expected.len(), 9);
    for (name, file) in expected {
        let info = run(&folder, &format!("info {name} --json --stats")).json();
        assert!(list(&info["channels"]).len() >= list(&file["channels"]).len(), "{name}");
        for (ours, theirs) in list(&info["channels"]).iter().zip(list(&file["channels"])) {
            let number = |key: &str| theirs[key].as_f64().unwrap();
            let text = |channel: &Value, key: &str| {
                channel[key].as_str().unwrap().trim().replace('µ', "u").to_lowercase()
            };
            let is_in_counts = theirs["unit"] == "counts";
            let factor = if is_in_counts { V29_VOLTS_PER_COUNT } else { 1.0 };
            assert_eq!(ours["samples"], theirs["n"], "{name}");
            assert_close(&ours["rate_hz"], number("rate"), 1e-6, &name);
            for key in ["mean", "std"] {
                assert_close(
                    &ours[key],
                    factor * number(key),
                    factor * (1e-5 * number("std") + 1e-12 * number("mean").abs()),
                    &name,
                );
            }
            if !is_in_counts {
                assert_eq!(text(ours, "unit"), text(theirs, "unit"), "{name}");
                assert!(text(ours, "label").starts_with(&text(theirs, "label")), "{name}: {ours}");
            }
        }
        let annotations = list(&info["annotations"]);
        for theirs in file["annotations"].as_array().into_iter().flatten() {
            let is_near = |ours: &Value, theirs: &Value| {
                (ours.as_f64().unwrap() - theirs.as_f64().unwrap()).abs() < 1e-6
            };
            let is_it = |ours: &Value| {
                ours["label"] == theirs[2]
                    && is_near(&ours["onset_s"], &theirs[0])
                    && is_near(&ours["duration_s"], &theirs[1])
            };
            assert!(annotations.iter().any(is_it), "{name}: {theirs}");
        }
        for (title, count) in file["events"].as_object().into_iter().flatten() {
            let ours =
                annotations.iter().filter(|own| own["label"].as_str().unwrap().starts_with(title));
            assert_eq!(ours.count(), *count, "{name}: {title}");
        }
    }
}
