//! A name that is written to a result is read back, or refused at once.

use std::fs;

use orebound_formats::planned::text_field;
use orebound_formats::schedule;

use crate::support::{Folder, SCENARIO, assert_has};

const TABLE: &str = "x,z,t,cu\n5,5,1,1\n15,5,1,1\n";

#[test]
fn odd_names_are_read_back() {
    for name in
        ["'=a", "=a", " =a", "\ta", " a ", "\u{200b}a", "a\"b;c,d", "type:", "unit 1:", "#a", "Total", "1 a", ""]
    {
        let folder = Folder::of(TABLE);
        let model = folder.model(&format!("{SCENARIO}[destinations.{}]\n", toml::Value::from(name)));
        let path = folder.0.path().join("schedule.csv");
        let rows = format!("0,5,5,0,{},1\n1,15,5,0,mill,1\n", text_field(name));
        fs::write(&path, format!("block,x,z,period,destination,fraction\n{rows}")).unwrap();
        let read = schedule::read(&path, &model).unwrap();
        assert_eq!(Vec::from_iter(read.extractions().iter().map(|share| share.destination.0)), [2, 1], "{name:?}");
    }
}

#[test]
fn names_that_could_not_be_are_refused() {
    for (keys, cause) in [
        ("[destinations.\"a\\nb\"]", "line break"),
        ("[destinations.\"a\\u0000\"]", "NUL"),
        ("[metals.\"a\\rb\"]\ngrade = 'cu'\nunit = '%'", "line break"),
        ("[destinations.' mill']", "the same name"),
    ] {
        assert_has(&Folder::of(TABLE).refusal(&format!("{SCENARIO}{keys}\n")), cause);
    }
}
