//! Reading TOML and settings: where each value came from, which kind it must be, and which were used.

pub mod built_in;
pub mod document;
pub mod input;
pub mod key;
pub mod kinds;
pub mod known;
pub mod setting;
pub mod table;
pub mod version;

pub use key::Key;
pub use kinds::*;
pub use setting::Setting;
pub use table::Table;
