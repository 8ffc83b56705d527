//! Telling each channel's type from its label, in the context of the other labels.
//!
//! Context matters because short words are shared. `ROC1` is an eye lead beside 10-20 electrodes,
//! and a right occipital contact beside `RAH1` and `RAH2`.

use ChannelType::{Ecg, Eeg, Emg, Eog, Other, Resp, Trigger};

use super::channel_type::{ChannelType, TypeSource};
use super::electrodes::{Contact, Electrodes, is_on_scalp};
use crate::text::folded;

/// These words give their type wherever they are in a word, as in `ECGL`, `LEOG` and `EMGchin`.
const INSIDE_WORDS: [(ChannelType, &[&str]); 4] = [
    (Ecg, &["ecg", "ekg", "экг", "cardio"]),
    (Eog, &["eog", "эог"]),
    (Emg, &["emg", "эмг"]),
    (Trigger, &["trigger", "dtrig"]),
];

/// These give their type at the start of a word, or after a first letter for the side.
#[rustfmt::skip]
const WORD_STARTS: [(ChannelType, &[&str]); 5] = [
    (Trigger, &["status", "marker", "event", "stim", "annotation"]),
    (Eog, &["eye", "canthus"]),
    (Emg, &["chin", "subment", "mentalis", "tibial", "masset", "deltoid", "nuchal", "diaphragm"]),
    (Resp, &["resp", "thor", "abdo", "chest", "airflow", "flow", "nasal", "cannula", "therm",
             "effort", "breath", "trach"]),
    (Other, &["temperat", "pulse", "pleth", "photic", "flash", "ergo", "snor", "press", "force",
              "position", "activity", "accel", "gyro", "battery", "digital", "analog", "headband",
              "imped", "heart", "blood", "audio", "sound", "light", "oxy", "satur"]),
];

/// These give their type only as a whole word, with or without a letter for the side.
#[rustfmt::skip]
const WHOLE_WORDS: [(ChannelType, &[&str]); 6] = [
    (Trigger, &["trig", "trg", "sti", "mkr", "ttl", "sync"]),
    (Ecg, &["avr", "avl", "avf", "mlii"]),
    (Eog, &["loc", "roc"]),
    (Emg, &["leg", "legs", "arm", "tib", "plm"]),
    (Resp, &["abd", "thx", "rsp"]),
    (Other, &["temp", "sao", "spo", "osat", "etco", "hr", "bp", "abp", "map", "ppg", "gsr", "eda",
              "mic", "body", "pos", "acc", "aux", "misc", "dc", "ibi", "bursts", "suppr", "hsi",
              "used", "delta", "theta", "alpha", "beta", "gamma"]),
];

/// A channel that is numbered after one of these words is not a contact of an implanted electrode.
const NUMBERING_WORDS: [&str; 17] = [
    "eeg", "ecog", "lfp", "ch", "chan", "channel", "column", "row", "e", "x", "ex", "exg", "ext",
    "bip", "bio", "in", "input",
];
const BRAIN_WORDS: [&str; 4] = ["eeg", "ecog", "lfp", "ээг"];
/// Beside one of these words, `temp` means the temporal lobe and not a temperature.
const PLACE_WORDS: [&str; 11] =
    ["left", "right", "l", "r", "lt", "rt", "ant", "anterior", "mid", "post", "posterior"];

/// If a recording has this many scalp electrodes, a label that names no electrode is taken for
/// another kind of sensor.
const FEWEST_FOR_A_CAP: usize = 6;
/// This many contacts of one name are a shaft, even among scalp electrodes.
const FEWEST_FOR_A_SHAFT: usize = 4;

/// Where the labels of a recording say that its electrodes are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Placement {
    /// Positions of the 10-20 system and its extensions.
    Scalp,
    /// Numbered contacts along named shafts, strips or grids.
    Contacts,
    Unknown,
}

struct Label {
    /// The label's runs of letters, in lower case.
    words: Vec<String>,
    /// The label without a vendor's prefix and a reference.
    active: String,
    names_a_scalp_electrode: bool,
}

impl Label {
    fn new(label: &str) -> Self {
        let lower = folded(label);
        let words = lower.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let active = Electrodes::of(label).active;
        let names_a_scalp_electrode = is_on_scalp(&active)
            || active.split(|c: char| !c.is_alphanumeric() && c != '\'').any(is_on_scalp);
        Self { words: words.map(String::from).collect(), active, names_a_scalp_electrode }
    }

    fn has_any(&self, wanted: &[&str]) -> bool {
        self.words.iter().any(|word| wanted.contains(&word.as_str()))
    }

    fn find(
        &self,
        table: &[(ChannelType, &[&str])],
        matches: impl Fn(&str, &str) -> bool,
    ) -> Option<ChannelType> {
        self.words.iter().find_map(|word| {
            let row = table.iter().find(|(_, keys)| keys.iter().any(|key| matches(word, key)));
            row.map(|(channel_type, _)| *channel_type)
        })
    }

    /// The type that the label has in any context.
    fn certain_type(&self) -> Option<ChannelType> {
        // Nihon Kohden marks the state of its reference switch in channels such as `POL $A1`.
        let is_marker = self.active.starts_with('$');
        let is_dc_input = self.contact().is_some_and(|contact| contact.shaft == "dc");
        self.find(&INSIDE_WORDS, |word, key| word.contains(key))
            .or((is_marker || is_dc_input).then_some(Other))
    }

    /// The type that the label has unless it is a contact's name.
    fn likely_type(&self) -> Option<ChannelType> {
        const SIDES: [char; 2] = ['l', 'r'];
        let starts = |word: &str, key: &str| {
            word.starts_with(key)
                || word.strip_prefix(SIDES).is_some_and(|rest| rest.starts_with(key))
        };
        let equals = |word: &str, key: &str| {
            let sideless = [word.strip_prefix(SIDES), word.strip_suffix(SIDES)];
            // `LTemp` is a lobe, and a side makes two letters into almost any abbreviation.
            word == key || (key.len() > 2 && key != "temp" && sideless.contains(&Some(key)))
        };
        let is_temporal_lobe = self.has_any(&["temp"]) && self.has_any(&PLACE_WORDS);
        let is_limb_lead = matches!(&*self.active, "ii" | "iii");
        self.find(&WORD_STARTS, starts)
            .or_else(|| if is_temporal_lobe { None } else { self.find(&WHOLE_WORDS, equals) })
            .or(is_limb_lead.then_some(Ecg))
    }

    fn contact(&self) -> Option<Contact<'_>> {
        Contact::of(&self.active).filter(|contact| !NUMBERING_WORDS.contains(&contact.shaft))
    }

    /// Whether a word such as `ROC` or `Temp` could be a shaft's name here. MNE's `STI 014` is not.
    fn could_be_contact(&self) -> bool {
        self.contact().is_some_and(|contact| {
            let is_saturation = matches!(contact.shaft, "sao" | "spo" | "etco");
            let digits = self.active[contact.shaft.len()..].trim_start_matches([' ', '_']);
            contact.shaft.len() <= 4 && digits.len() <= 2 && !is_saturation
        })
    }

    fn says_brain(&self) -> bool {
        self.words.iter().any(|word| BRAIN_WORDS.iter().any(|key| word.contains(key)))
    }

    fn names_no_sensor(&self) -> bool {
        self.certain_type().or_else(|| self.likely_type()).is_none()
    }
}

/// The labels of one recording.
pub struct LabelContext {
    labels: Vec<Label>,
    scalp_electrodes: usize,
    contacts: usize,
}

impl LabelContext {
    pub fn new<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        let labels: Vec<Label> = labels.map(Label::new).collect();
        let (on_scalp, elsewhere): (Vec<&Label>, Vec<&Label>) = (labels.iter())
            .filter(|label| label.names_no_sensor())
            .partition(|label| label.names_a_scalp_electrode);
        let contacts = elsewhere.iter().filter(|label| label.contact().is_some()).count();
        Self { scalp_electrodes: on_scalp.len(), contacts, labels }
    }

    pub fn placement(&self) -> Placement {
        if self.scalp_electrodes > self.contacts {
            Placement::Scalp
        } else if self.contacts >= 2 {
            Placement::Contacts
        } else {
            Placement::Unknown
        }
    }

    /// Whether every shaft is named by one letter, as the leads of a BioSemi cap are too.
    pub fn has_only_lettered_shafts(&self) -> bool {
        let sensorless = self.labels.iter().filter(|label| label.names_no_sensor());
        sensorless.filter_map(Label::contact).all(|contact| contact.shaft.len() == 1)
    }

    /// The type of the channel at `index`. The source is `Default` if its label says nothing.
    pub fn type_of(&self, index: usize) -> (ChannelType, TypeSource) {
        let label = &self.labels[index];
        if let Some(channel_type) = label.certain_type() {
            return (channel_type, TypeSource::Label);
        }
        if let Some(channel_type) = label.likely_type() {
            let channel_type = if self.is_contact(label) { Eeg } else { channel_type };
            return (channel_type, TypeSource::Label);
        }
        let placement = self.placement();
        if placement == Placement::Scalp && self.is_sleep_eye_lead(label) {
            (Eog, TypeSource::Label)
        } else if label.names_a_scalp_electrode || label.says_brain() || self.is_on_a_shaft(label) {
            (Eeg, TypeSource::Label)
        } else if placement == Placement::Scalp && self.scalp_electrodes >= FEWEST_FOR_A_CAP {
            (Other, TypeSource::Context)
        } else {
            (Eeg, TypeSource::Default)
        }
    }

    /// Whether the label only numbers its channel, as `Channel 3` does.
    pub fn is_only_numbered(&self, index: usize) -> bool {
        self.labels[index].words.iter().all(|word| NUMBERING_WORDS.contains(&word.as_str()))
    }

    /// Whether a label is a depth contact, although its letters also name a sensor.
    fn is_contact(&self, label: &Label) -> bool {
        let has_no_other_eeg = !self.labels.iter().any(Label::names_no_sensor);
        let is_among_contacts = self.placement() == Placement::Contacts || has_no_other_eeg;
        let is_auxiliary = label.has_any(&["aux", "misc", "trig", "ttl", "acc"]);
        // `Chin1` and `Resp1` are words and not initials, so it takes a whole shaft to overrule them.
        let is_word = label.find(&WORD_STARTS, |word, key| word.starts_with(key)).is_some();
        label.could_be_contact()
            && !is_auxiliary
            && ((is_among_contacts && !is_word) || self.is_on_a_shaft(label))
    }

    fn is_on_a_shaft(&self, label: &Label) -> bool {
        label.contact().is_some_and(|own| {
            let contacts = self.labels.iter().filter_map(Label::contact);
            let siblings = contacts.filter(|other| other.shaft == own.shaft);
            siblings.take(FEWEST_FOR_A_SHAFT).count() == FEWEST_FOR_A_SHAFT
        })
    }

    /// Sleep laboratories call the eye leads E1 and E2. A geodesic net goes on to E3.
    fn is_sleep_eye_lead(&self, label: &Label) -> bool {
        matches!(&*label.active, "e1" | "e2")
            && !self.labels.iter().any(|other| other.active == "e3")
    }
}

/// The type that a text names beyond doubt, such as a label or an EDF's transducer field.
pub fn certain_type(text: &str) -> Option<ChannelType> {
    Label::new(text).certain_type()
}

/// Whether a label names something that is no voltage, in a file that gives no units.
pub fn is_unitless(label: &str) -> bool {
    const SENSORS: [&str; 9] = [
        "accel",
        "accelerometer",
        "gyro",
        "battery",
        "digital",
        "analog",
        "used",
        "hsi",
        "headbandon",
    ];
    Label::new(label).has_any(&SENSORS)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CAP: &str = "Fp1,Fp2,C3,C4,O1,O2,Cz";

    /// The types of `labels` in a recording that also has the channels `beside`.
    fn types(labels: &str, beside: &str) -> Vec<ChannelType> {
        let all = labels.split(',').chain(beside.split(',').filter(|label| !label.is_empty()));
        let context = LabelContext::new(all);
        (0..labels.split(',').count()).map(|index| context.type_of(index).0).collect()
    }

    #[track_caller]
    fn assert_all(expected: ChannelType, labels: &str, beside: &str) {
        for (label, found) in labels.split(',').zip(types(labels, beside)) {
            assert_eq!(found, expected, "{label} beside {beside}");
        }
    }

    #[test]
    fn sensors_are_known_with_their_words_run_together() {
        for beside in ["C3,C4", CAP, "RAH1,RAH2,RAH3"] {
            assert_all(Ecg, "ECGL,ECGII,EKG1,ECG EKG-Ref,EEG EKG1-REF,POL ECG,aVF,ЭКГ", beside);
            assert_all(Eog, "EOGL,LEOG,VEOGu,LOC,ROC-A1,Left eye", beside);
            assert_all(Emg, "EMGchin,LEMG,ChinL,Chin1-Chin2,LLeg,LegR,Nuchal", beside);
            assert_all(
                Resp,
                "Respiration,Resp1,Thor,Abdo,ABD,Chest,EEG Effort-Ref,Airflow",
                beside,
            );
            assert_all(Trigger, "Status,STI 014,STI101,DIG DTRIG,MKR+,Event marker", beside);
            assert_all(Other, "POL $A1,POL DC01,Temperature,Temp,SpO2,Snore,Delta_TP9", beside);
        }
    }

    #[test]
    fn a_short_word_is_a_contact_among_contacts_and_a_sensor_among_scalp_electrodes() {
        let shared = "LOC1,ROC1,ROC2,STI1,Temp1,HR1";
        assert_all(Eeg, shared, "A'1,A'2,RAH1");
        assert_all(Eeg, shared, "");
        assert_eq!(types(shared, CAP), [Eog, Eog, Eog, Trigger, Other, Other]);
        assert_eq!(types("Temp1,Temp2", "EEG1,EEG2"), [Other, Other]);
        assert_all(Eeg, "ROC1,ROC2,ROC3,ROC4", CAP);
    }

    #[test]
    fn places_on_the_brain_are_eeg() {
        assert_all(Eeg, "Left temp,R temp,LTemp,Left parietal,ECoG,Left,1 extraLFP", "BP,ECG");
        assert_all(Eeg, "POL T1,EEG 26-REF,RAW_TP9,FT10-T8,AFF1h,M2,Iz", CAP);
    }

    #[test]
    fn a_label_that_names_no_electrode_is_another_sensor_only_beside_a_whole_cap() {
        assert_all(Other, "X1,POL E,EXG1,Vb", CAP);
        assert_all(Eeg, "X1,EXG1", "C3,C4");
        assert_eq!(types("E1-M2,E2-M2", "F4-M1,C4-M1,O2-M1"), [Eog, Eog]);
        assert_all(Eeg, "E1,E2,E3,E4", "Cz");
    }
}
