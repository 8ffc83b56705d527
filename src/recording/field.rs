//! The potential at each electrode of a recording, whichever way its channels were referenced.
//!
//! A [`Field`] knows which electrodes there are and which are neighbours. It is made from every
//! good EEG channel, so it is the same in every montage.

use std::collections::HashSet;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::electrodes::{Contact, Electrodes, own_spelling};
use super::{Channel, Position, Recording};
use crate::dsp::select::select;

/// Fewer electrodes than these show too little of a field.
const FEWEST_ON_THE_SCALP: usize = 6;
const FEWEST_CHANNELS: usize = 4;
const FEWEST_FOR_A_MEDIAN: usize = 8;
/// Neighbours on the scalp are as far apart as those of the 10-20 system, also in a denser cap.
const NEIGHBOUR_DEGREES: (f64, f64) = (28.0, 53.0);
const FEWEST_NEIGHBOURS: usize = 2;
/// How strongly neighbours are drawn together where no recorded pair ties them.
const SMOOTHING: f64 = 1e-3;

#[derive(Debug)]
pub struct Field {
    pub electrodes: Vec<Electrode>,
    /// If not, the electrodes are contacts inside the head, or their places are not known.
    pub is_on_scalp: bool,
    /// The recording's channels that it is made from. They have one sampling rate.
    pub channels: Vec<usize>,
    derivation: Derivation,
}

#[derive(Debug)]
pub struct Electrode {
    /// Its channel's name or, if it was recorded in pairs, its own name as the file spells it.
    pub name: Arc<str>,
    pub position: Option<Position>,
    /// Other electrodes by their index. If its place is not known, these are all the others.
    pub neighbours: Vec<usize>,
    /// The neighbours, and any electrodes that are nearer still.
    pub nearby: Vec<usize>,
    /// The channels that record it, as indices into [`Field::channels`].
    pub inputs: Vec<usize>,
}

/// How the channels become potentials.
#[derive(Debug)]
enum Derivation {
    AsRecorded,
    MinusMean,
    /// A few contacts with large spikes do not move a median.
    MinusMedian,
    /// One row of weights for each electrode.
    Weighted(DMatrix<f64>),
}

impl Field {
    /// Returns `None` if the recording has too few EEG channels.
    pub fn of(recording: &Recording) -> Option<Self> {
        let good = || {
            let channels = recording.channels.iter().enumerate();
            channels.filter(|(_, channel)| channel.is_eeg() && !channel.is_bad)
        };
        let with_rate =
            |rate_hz: f64| good().filter(move |(_, channel)| channel.rate_hz == rate_hz);
        let rates = good().map(|(_, channel)| channel.rate_hz);
        let rate_hz = rates.max_by_key(|&rate_hz| with_rate(rate_hz).count())?;
        let inputs: Vec<Input> = with_rate(rate_hz)
            .map(|(index, channel)| Input { index, channel, ends: Electrodes::of(&channel.label) })
            .collect();
        let placed = inputs.iter().filter(|input| input.position().is_some()).count();
        // Depth electrodes are often lettered, so a few of their contacts have names such as C3.
        if placed >= FEWEST_ON_THE_SCALP && 3 * placed >= 2 * inputs.len() {
            Self::on_scalp(inputs.into_iter().filter(|input| input.position().is_some()).collect())
        } else {
            (inputs.len() >= FEWEST_CHANNELS).then(|| Self::of_contacts(&inputs))
        }
    }

    fn on_scalp(inputs: Vec<Input>) -> Option<Self> {
        let channels = inputs.iter().map(|input| input.index).collect();
        if has_one_reference(&inputs) {
            let mut electrodes = one_for_each(&inputs);
            find_scalp_neighbours(&mut electrodes, inputs.iter().map(Input::position));
            let derivation = Derivation::MinusMean;
            return Some(Self { electrodes, is_on_scalp: true, channels, derivation });
        }
        let (electrodes, weights) = solve_pairs(&inputs)?;
        let derivation = Derivation::Weighted(weights);
        Some(Self { electrodes, is_on_scalp: true, channels, derivation })
    }

    /// A pair of contacts counts as one electrode, at the place of its first contact.
    fn of_contacts(inputs: &[Input]) -> Self {
        let labels =
            Vec::from_iter(inputs.iter().map(|own| Electrodes::as_written(&own.channel.label)));
        let contacts: Vec<_> = labels.iter().map(|label| Contact::of(&label.active)).collect();
        let mut electrodes = one_for_each(inputs);
        for (index, electrode) in electrodes.iter_mut().enumerate() {
            let others = (0..inputs.len()).filter(|&other| other != index);
            let is_adjacent = |&other: &usize| {
                contacts[index].zip(contacts[other]).is_some_and(|(own, other)| {
                    own.shaft == other.shaft && own.number.abs_diff(other.number) == 1
                })
            };
            electrode.neighbours = others.clone().filter(is_adjacent).collect();
            if electrode.neighbours.is_empty() {
                electrode.neighbours = others.collect();
            }
            electrode.nearby = electrode.neighbours.clone();
        }
        let takes_median = has_one_reference(inputs) && inputs.len() >= FEWEST_FOR_A_MEDIAN;
        Self {
            electrodes,
            is_on_scalp: false,
            channels: inputs.iter().map(|input| input.index).collect(),
            derivation: if takes_median { Derivation::MinusMedian } else { Derivation::AsRecorded },
        }
    }

    /// Whether each electrode is one channel, and all the channels have the same reference.
    pub fn is_referential(&self) -> bool {
        matches!(self.derivation, Derivation::MinusMean | Derivation::MinusMedian)
    }

    /// Turns the same samples of each of [`Self::channels`] into those of each electrode. On the
    /// scalp, the potentials are against their average.
    pub fn potentials(&self, mut recorded: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let length = recorded.first().map_or(0, Vec::len);
        let weighted_sum = |weights: &mut dyn Iterator<Item = f64>| {
            let mut sum = vec![0.0; length];
            for (weight, channel) in weights.zip(&recorded) {
                for (total, value) in sum.iter_mut().zip(channel) {
                    *total += weight * value;
                }
            }
            sum
        };
        let reference = match &self.derivation {
            Derivation::AsRecorded => return recorded,
            Derivation::Weighted(weights) => {
                return weights
                    .row_iter()
                    .map(|row| weighted_sum(&mut row.iter().copied()))
                    .collect();
            }
            Derivation::MinusMean => {
                weighted_sum(&mut std::iter::repeat(1.0 / recorded.len() as f64))
            }
            Derivation::MinusMedian => medians(&recorded, length),
        };
        for channel in &mut recorded {
            for (value, reference) in channel.iter_mut().zip(&reference) {
                *value -= reference;
            }
        }
        recorded
    }
}

/// A channel that goes into a field.
struct Input<'a> {
    index: usize,
    channel: &'a Channel,
    ends: Electrodes,
}

impl Input<'_> {
    fn position(&self) -> Option<Position> {
        Position::of_electrode(&self.ends.active)
    }
}

impl Electrode {
    fn new(name: Arc<str>, inputs: Vec<usize>) -> Self {
        Self { name, position: None, neighbours: Vec::new(), nearby: Vec::new(), inputs }
    }
}

fn has_one_reference(inputs: &[Input]) -> bool {
    inputs.iter().all(|input| input.ends.reference == inputs[0].ends.reference)
}

fn one_for_each(inputs: &[Input]) -> Vec<Electrode> {
    let electrode =
        |(index, input): (usize, &Input)| Electrode::new(input.channel.name.clone(), vec![index]);
    inputs.iter().enumerate().map(electrode).collect()
}

fn medians(channels: &[Vec<f64>], length: usize) -> Vec<f64> {
    let mut instant = vec![0.0; channels.len()];
    let median = |sample: usize| {
        for (value, channel) in instant.iter_mut().zip(channels) {
            *value = channel[sample];
        }
        select(&mut instant, channels.len() / 2)
    };
    (0..length).map(median).collect()
}

fn find_scalp_neighbours(
    electrodes: &mut [Electrode],
    positions: impl Iterator<Item = Option<Position>>,
) {
    let positions: Vec<Position> = positions.flatten().collect();
    let (nearest, farthest) = NEIGHBOUR_DEGREES;
    for (index, (electrode, &own)) in electrodes.iter_mut().zip(&positions).enumerate() {
        let others = positions.iter().enumerate().filter(|&(other, _)| other != index);
        let mut others: Vec<(usize, f64)> =
            others.map(|(other, &place)| (other, own.degrees_to(place))).collect();
        others.sort_by(|a, b| a.1.total_cmp(&b.1));
        // Where electrodes are sparse, the nearest ones serve however far away they are.
        let first = others.partition_point(|other| other.1 < nearest);
        let first = first.min(others.len().saturating_sub(FEWEST_NEIGHBOURS));
        let end = others.partition_point(|other| other.1 <= farthest);
        let end = end.max(first + FEWEST_NEIGHBOURS).min(others.len());
        electrode.position = Some(own);
        electrode.nearby = others[..end].iter().map(|other| other.0).collect();
        electrode.neighbours = electrode.nearby[first..].to_vec();
    }
}

/// Finds the potentials whose differences best match the channels, and whose mean is zero. Chains
/// that no pair joins, such as the left and the right of a double banana, are joined by smoothness.
fn solve_pairs(inputs: &[Input]) -> Option<(Vec<Electrode>, DMatrix<f64>)> {
    let ends_of = |input: &Input| [Some(input.ends.active.clone()), input.ends.reference.clone()];
    let position_of = |end: &Option<String>| Position::of_electrode(end.as_deref()?);
    let mut seen = HashSet::new();
    let mut ends: Vec<Option<String>> =
        inputs.iter().flat_map(ends_of).filter(|end| seen.insert(end.clone())).collect();
    // A reference with no place, such as "REF", is solved for and then left out.
    ends.sort_by_key(|end| position_of(end).is_none());
    let electrode = |end: &Option<String>| {
        position_of(end)?;
        let own: Vec<usize> =
            (0..inputs.len()).filter(|&index| ends_of(&inputs[index]).contains(end)).collect();
        let name = own_spelling(&inputs[own[0]].channel.label, end.as_deref()?);
        Some(Electrode::new(name.into(), own))
    };
    let mut electrodes: Vec<Electrode> = ends.iter().filter_map(electrode).collect();
    find_scalp_neighbours(&mut electrodes, ends.iter().map(position_of));

    let differences = DMatrix::from_fn(inputs.len(), ends.len(), |input, end| {
        let [active, reference] = ends_of(&inputs[input]);
        f64::from(active == ends[end]) - f64::from(reference == ends[end])
    });
    let mut normal = differences.transpose() * &differences;
    for (index, electrode) in electrodes.iter().enumerate() {
        for other in 0..electrodes.len() {
            normal[(index, other)] += 1.0;
        }
        for &other in &electrode.neighbours {
            normal[(index, index)] += SMOOTHING;
            normal[(other, other)] += SMOOTHING;
            normal[(index, other)] -= SMOOTHING;
            normal[(other, index)] -= SMOOTHING;
        }
    }
    let weights = normal.pseudo_inverse(1e-9).ok()? * differences.transpose();
    let weights = weights.rows(0, electrodes.len()).into_owned();
    Some((electrodes, weights))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{EdfBuilder, assert_all_close};

    fn field_of(labels: &[&str]) -> Option<Field> {
        let add = |file: EdfBuilder, label: &&str| file.signal(label, "uV", vec![0; 4]);
        Field::of(&labels.iter().fold(EdfBuilder::edf(1), add).open().unwrap())
    }

    fn neighbours(field: &Field, name: &str) -> Vec<String> {
        let own = field.electrodes.iter().find(|electrode| &*electrode.name == name).unwrap();
        let mut names: Vec<String> =
            own.neighbours.iter().map(|&other| field.electrodes[other].name.to_string()).collect();
        names.sort();
        names
    }

    #[test]
    fn pairs_give_back_the_potentials_that_they_were_made_from() {
        let pairs = ["FP1-F7", "F7-T7", "T7-P7", "P7-O1", "FP1-F3", "F3-C3", "C3-P3", "P3-O1"];
        let field = field_of(&pairs).unwrap();
        let names: Vec<&str> = field.electrodes.iter().map(|electrode| &*electrode.name).collect();
        assert_eq!(names, ["FP1", "F7", "T7", "P7", "O1", "F3", "C3", "P3"]);
        let truth = [5.0, -20.0, -70.0, -15.0, 20.0, 30.0, 10.0, 40.0];
        let at = |name: &str| truth[names.iter().position(|own| *own == name).unwrap()];
        let recorded =
            pairs.map(|pair| pair.split_once('-').map(|(a, b)| vec![at(a) - at(b)]).unwrap());
        assert_all_close(&field.potentials(recorded.into()).concat(), &truth, 0.5);
    }

    #[test]
    fn neighbours_are_on_the_scalp_or_along_a_shaft() {
        let cap = field_of(&["Fz", "Cz", "Pz", "C3", "C1", "C4", "T3", "O1", "ECG"]).unwrap();
        assert_eq!((cap.is_on_scalp, cap.electrodes.len()), (true, 8));
        assert_eq!(neighbours(&cap, "Cz"), ["C3", "C4", "Fz", "Pz"]);
        let depth = field_of(&["RAH1", "RAH2", "RAH3", "LAH1", "LAH2", "C3"]).unwrap();
        assert!(!depth.is_on_scalp);
        assert_eq!(neighbours(&depth, "RAH2"), ["RAH1", "RAH3"]);
        assert!(field_of(&["ECoG left", "ECoG right"]).is_none());
    }
}
