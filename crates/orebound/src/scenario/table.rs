//! The macro that makes a table of keys, and the tables that go by name.

use serde::{Serialize, Serializer};

/// Makes the type of one table of a scenario, with a field and a setter for each key.
///
/// `required` keys are the arguments of `new`. The setters of `plain` keys take their own type, and those of `converted` ones anything
/// that converts to it. That of a `named` key adds one entry.
macro_rules! table {
    (
        $(#[$about:meta])* $table:ident
        $(required { $($(#[$required_doc:meta])* $required:ident: $required_type:ty = $argument:ty,)* })?
        $(plain { $($(#[$plain_doc:meta])* $plain:ident: $plain_type:ty,)* })?
        $(converted { $($(#[$converted_doc:meta])* $converted:ident: $converted_type:ty,)* })?
        $(named { $($(#[$named_doc:meta])* $named:ident: $named_type:ty,)* })?
    ) => {
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        #[must_use]
        pub struct $table {
            $($($(#[$required_doc])* pub $required: $required_type,)*)?
            $($($(#[$plain_doc])* pub $plain: Option<$plain_type>,)*)?
            $($($(#[$converted_doc])* pub $converted: Option<$converted_type>,)*)?
            $($($(#[$named_doc])* #[serde(skip_serializing_if = "Named::is_empty")] pub $named: Named<$named_type>,)*)?
        }

        impl $table {
            #[cfg(test)]
            pub(super) const KEYS: &[&str] = &[
                $($(stringify!($required),)*)? $($(stringify!($plain),)*)? $($(stringify!($converted),)*)? $($(stringify!($named),)*)?
            ];

            /// The table with only the keys that it cannot do without.
            pub fn new($($($required: $argument),*)?) -> Self {
                Self {
                    $($($required: $required.into(),)*)?
                    $($($plain: None,)*)?
                    $($($converted: None,)*)?
                    $($($named: Named::default(),)*)?
                }
            }

            $($($(#[$plain_doc])* pub fn $plain(mut self, value: $plain_type) -> Self {
                self.$plain = Some(value);
                self
            })*)?

            $($($(#[$converted_doc])* pub fn $converted(mut self, value: impl Into<$converted_type>) -> Self {
                self.$converted = Some(value.into());
                self
            })*)?

            $($($(#[$named_doc])* pub fn $named(mut self, name: &str, value: impl Into<$named_type>) -> Self {
                self.$named.insert(name, value.into());
                self
            })*)?
        }

        table!(@default $table $($($required)*)?);
    };
    (@default $table:ident) => {
        impl Default for $table {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (@default $table:ident $($required:ident)+) => {};
}
pub(super) use table;

/// Entries by name, in the order in which they were added. Results keep that order.
#[derive(Debug, Clone, PartialEq)]
pub struct Named<T>(Vec<(String, T)>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Named<T> {
    /// Adds an entry, or replaces the one of this name in its place.
    pub fn insert(&mut self, name: &str, value: T) {
        match self.get_mut(name) {
            Some(own) => *own = value,
            None => self.0.push((name.to_owned(), value)),
        }
    }

    /// The entry of this name, to change.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        self.0.iter_mut().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// Each name with its entry.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(name, value)| (&name[..], value))
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T, V: Into<T>, const N: usize> From<[(&str, V); N]> for Named<T> {
    fn from(entries: [(&str, V); N]) -> Self {
        let mut named = Self::default();
        for (name, value) in entries {
            named.insert(name, value.into());
        }
        named
    }
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
