//! What a detector keeps about a candidate, under names of its own.
//!
//! A long recording has millions of candidates, so their features are stored as single-precision
//! numbers in a row. [`features!`] declares a struct that is packed into such a row and read back.

pub trait Features: Sized {
    fn write(&self, row: &mut Vec<f32>);

    /// Takes its numbers from the front of `row`. A number that is missing is NaN.
    fn read(row: &mut &[f32]) -> Self;

    fn packed(&self) -> Box<[f32]> {
        let mut row = Vec::new();
        self.write(&mut row);
        row.into()
    }

    fn unpacked(mut row: &[f32]) -> Self {
        Self::read(&mut row)
    }
}

impl Features for () {
    fn write(&self, _: &mut Vec<f32>) {}

    fn read(_: &mut &[f32]) -> Self {}
}

impl Features for f64 {
    fn write(&self, row: &mut Vec<f32>) {
        row.push(*self as f32);
    }

    fn read(row: &mut &[f32]) -> Self {
        row.split_off_first().map_or(f64::NAN, |&value| value.into())
    }
}

impl<A: Features, B: Features> Features for (A, B) {
    fn write(&self, row: &mut Vec<f32>) {
        self.0.write(row);
        self.1.write(row);
    }

    fn read(row: &mut &[f32]) -> Self {
        (A::read(row), B::read(row))
    }
}

impl<T: Features, const N: usize> Features for [T; N] {
    fn write(&self, row: &mut Vec<f32>) {
        for features in self {
            features.write(row);
        }
    }

    fn read(row: &mut &[f32]) -> Self {
        std::array::from_fn(|_| T::read(row))
    }
}

/// Declares a struct, each of whose fields is a number, an array or another such struct.
macro_rules! features {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        $visibility struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $crate::detectors::features::Features for $name {
            fn write(&self, row: &mut Vec<f32>) {
                $($crate::detectors::features::Features::write(&self.$field, row);)*
            }

            fn read(row: &mut &[f32]) -> Self {
                Self { $($field: $crate::detectors::features::Features::read(row),)* }
            }
        }
    };
}
pub(crate) use features;

#[cfg(test)]
mod tests {
    use super::Features;

    features! {
        struct Line {
            hz: f64,
            harmonics: [f64; 2],
        }
    }

    #[test]
    fn features_come_back_under_their_names() {
        let row = (0.5, Line { hz: 2.0, harmonics: [3.0, 4.0] }).packed();
        assert_eq!(*row, [0.5, 2.0, 3.0, 4.0]);
        let (first, line) = <(f64, Line)>::unpacked(&row);
        assert_eq!((first, line.hz, line.harmonics), (0.5, 2.0, [3.0, 4.0]));
    }
}
