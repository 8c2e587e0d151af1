//! The algorithms of railga. Input is taken as valid: the Python layer checks it and words the errors.

/// Declares a typed index, so that a yard's number cannot stand in for a link's.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        index_vec::define_index_type! {
            $(#[$doc])*
            pub struct $name = u32;
            DISABLE_MAX_INDEX_CHECK = true;
            DEFAULT = $name::from_raw_unchecked(0);
        }
    };
}

/// Declares the kinds of a step, each with its name in a [`search::StepName`].
macro_rules! step_kinds {
    ($(#[$doc:meta])* $name:ident { $($kind:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        pub enum $name {
            $($kind,)*
        }

        impl $name {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $text,)*
                }
            }
        }
    };
}

pub mod blocking;
pub mod checking;
pub mod corridor;
pub mod formation;
mod linear;
pub mod network;
pub mod operating_plan;
mod parallel;
pub mod rides;
pub mod scheduled;
pub mod search;
pub mod service_plan;
pub mod simulation;
pub mod timetable;
pub mod track;
pub mod train_design;

/// Limits hold to within 1e-6. The search uses a little less, so that rounding never crosses that line.
pub const TOLERANCE: f64 = 0.99e-6;

/// A float that sorts, for priority queues.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Sorted(f64);

impl Eq for Sorted {}

impl Ord for Sorted {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Sorted {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// A stable sort by a number. All uses share one compiled sort, where each `sort_by` would add 15 kB and a second
/// to the build.
trait SortByNumber<T> {
    fn sort_by_number(&mut self, key: impl FnMut(&T) -> f64);
}

impl<T> SortByNumber<T> for [T] {
    fn sort_by_number(&mut self, mut key: impl FnMut(&T) -> f64) {
        self.sort_by_cached_key(|item| Sorted(key(item)));
    }
}

/// Removes an item that is known to be in a list whose order does not matter.
#[inline]
fn take_out<T: PartialEq>(list: &mut Vec<T>, item: T) {
    let place = list.iter().position(|listed| *listed == item).expect("the item is listed");
    list.swap_remove(place);
}
