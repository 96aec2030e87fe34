//! Indices that cannot be mistaken for one another. All count from 0.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! index {
    ($(#[$doc:meta])* $name:ident($integer:ty)) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub $integer);

        impl $name {
            /// The position in an array.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }
    };
}

index! {
    /// A block of the mine, counted from 0.
    Block(u32)
}
index! {
    /// A period, counted from 0. Period 0 is not discounted.
    Period(u16)
}
index! {
    /// A place that a mined block can go to, counted from 0.
    Destination(u16)
}
