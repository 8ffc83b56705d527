//! Formats that are known and not read. Each is named, with the way to export it.

use std::path::Path;

use crate::files;

struct Unsupported {
    name: &'static str,
    /// What its files start with, where that is known.
    signature: Option<&'static [u8]>,
    extensions: &'static [&'static str],
    advice: &'static str,
}

const FORMATS: [Unsupported; 8] = [
    Unsupported {
        name: "a 64-bit Spike2 file (.smrx)",
        signature: Some(b"S64"),
        extensions: &["smrx"],
        advice: "in Spike2, choose File > Export As, and save it as a 32-bit .smr file, as MATLAB data or as text",
    },
    Unsupported {
        name: "a Micromed file (.TRC)",
        signature: Some(b"* MICROMED"),
        extensions: &["trc"],
        advice: "export it as EDF+ from SystemPLUS or Brain Quick",
    },
    Unsupported {
        name: "a Nicolet file (.e)",
        signature: None,
        extensions: &["e"],
        advice: "export it as EDF+ from the NicoletOne Reader",
    },
    Unsupported {
        name: "part of a Natus (XLTEK) study",
        signature: None,
        extensions: &["erd", "ent", "etc", "stc", "snc", "vtc"],
        advice: "export the study as EDF+ from NeuroWorks",
    },
    Unsupported {
        name: "a Biopac AcqKnowledge file (.acq)",
        signature: None,
        extensions: &["acq"],
        advice: "in AcqKnowledge, save it as MATLAB data, as text with its header, or as EDF",
    },
    Unsupported {
        name: "a Neuroscan or ANT file (.cnt)",
        signature: None,
        extensions: &["cnt"],
        advice: "export it as EDF+ from the program that recorded it, or save it as FIF with MNE",
    },
    Unsupported {
        name: "a GDF file",
        signature: Some(b"GDF "),
        extensions: &["gdf"],
        advice: "export it as EDF+ with BioSig, or save it as FIF with MNE",
    },
    Unsupported {
        name: "a LabChart file that is damaged, or is in the format for Mac",
        signature: None,
        extensions: &["adicht", "adidat"],
        advice: "export it from LabChart as MATLAB data or as text",
    },
];

/// A clause about the file, if its first bytes or its name show one of these formats.
pub fn advice(path: &Path, head: &[u8]) -> Option<String> {
    let with_ending =
        |ending: &str| FORMATS.iter().find(|format| format.extensions.contains(&ending));
    let ending = files::ending(path);
    // Natus, BrainVision and Nihon Kohden all have files that end in `.eeg`.
    let is_natus =
        ending == "eeg" && ["stc", "erd"].iter().any(|own| path.with_extension(own).exists());
    let signed =
        FORMATS.iter().find(|format| format.signature.is_some_and(|own| head.starts_with(own)));
    let format = signed.or(with_ending(if is_natus { "erd" } else { &ending }))?;
    Some(format!("is {}, which is not read; {}", format.name, format.advice))
}
