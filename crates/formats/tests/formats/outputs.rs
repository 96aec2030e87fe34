//! Sets of files that replace each other whole, whatever else goes on in their folder.

use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

use orebound_formats::Outputs;
use tempfile::TempDir;

const NAMES: [&str; 3] = ["a.csv", "b.csv", "c.json"];

fn drafted(folder: &Path, text: &str) -> Outputs {
    let mut outputs = Outputs::default();
    for name in NAMES {
        outputs.add(&folder.join(name), |out| out.write_all(text.as_bytes())).unwrap();
    }
    outputs
}

fn list(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn texts(folder: &Path) -> [String; 3] {
    NAMES.map(|name| fs::read_to_string(folder.join(name)).unwrap_or_default())
}

fn plant(folder: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
}

#[test]
fn whichever_file_cannot_be_replaced_the_old_set_stays_and_the_new_is_kept() {
    for (at, blocked) in NAMES.into_iter().enumerate() {
        let temporary = TempDir::new().unwrap();
        let folder = temporary.path();
        drafted(folder, "old").commit().unwrap();
        fs::remove_file(folder.join(blocked)).unwrap();
        fs::create_dir(folder.join(blocked)).unwrap();
        let mut expected = ["old"; 3];
        expected[at] = "";

        for kept in ["unplaced-1", "unplaced-2"] {
            let error = drafted(folder, kept).commit_or_keep().unwrap_err();
            assert_eq!(error.path, folder.join(blocked));
            assert!(error.cause.ends_with(kept), "{error}");
            assert_eq!(texts(folder), expected);
            assert_eq!(texts(&folder.join(kept)), [kept; 3]);
        }
        assert_eq!(list(folder), ["a.csv", "b.csv", "c.json", "unplaced-1", "unplaced-2"]);
    }
}

#[test]
fn the_drafts_of_a_dead_run_are_removed() {
    let folder = TempDir::new().unwrap();
    plant(
        folder.path(),
        &[(".orebound-staging-x/lock", ""), (".orebound-staging-x/new/a.csv", "ha"), ("a.csv", "old")],
    );
    fs::create_dir(folder.path().join(".orebound-staging-y")).unwrap();
    Outputs::check_folder(folder.path()).unwrap();
    assert_eq!(list(folder.path()), ["a.csv"]);
    assert_eq!(texts(folder.path())[0], "old");
}

#[test]
fn a_run_that_died_after_any_move_has_its_set_completed() {
    for moves in 0..=2 * NAMES.len() {
        let temporary = TempDir::new().unwrap();
        let folder = temporary.path();
        let staging = folder.join(".orebound-staging-x");
        plant(&staging, &[("lock", "")]);
        fs::create_dir(staging.join("old")).unwrap();
        for name in NAMES {
            plant(folder, &[(name, "old")]);
            plant(&staging.join("new"), &[(name, "new")]);
        }
        let out = NAMES.iter().rev().map(|name| (folder.join(name), staging.join("old").join(name)));
        let back = NAMES.iter().map(|name| (staging.join("new").join(name), folder.join(name)));
        for (from, to) in out.chain(back).take(moves) {
            fs::rename(from, to).unwrap();
        }
        Outputs::check_folder(folder).unwrap();
        assert_eq!(list(folder), NAMES);
        assert_eq!(texts(folder), ["new"; 3]);
    }
}

#[test]
fn only_old_loose_drafts_are_removed() {
    let folder = TempDir::new().unwrap();
    for name in [".oreboundA1b2C3", ".oreboundbackup", ".orebound.toml"] {
        File::create(folder.path().join(name)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    plant(folder.path(), &[(".oreboundZ9y8X7", "")]);
    Outputs::check_folder(folder.path()).unwrap();
    assert_eq!(list(folder.path()), [".orebound.toml", ".oreboundZ9y8X7", ".oreboundbackup"]);
}

#[test]
fn the_drafts_of_a_live_run_are_left_alone() {
    let folder = TempDir::new().unwrap();
    let slow = drafted(folder.path(), "slow");
    drafted(folder.path(), "quick").commit().unwrap();
    slow.commit().unwrap();
    assert_eq!(texts(folder.path()), ["slow"; 3]);
    assert_eq!(list(folder.path()), NAMES);
}

#[cfg(unix)]
#[test]
fn runs_that_write_at_once_leave_one_set() {
    let temporary = TempDir::new().unwrap();
    let folder = temporary.path();
    for _ in 0..20 {
        std::thread::scope(|scope| {
            for text in ["one", "two", "three"] {
                scope.spawn(move || drafted(folder, text).commit().unwrap());
            }
        });
        let [a, b, c] = texts(folder);
        assert!(a == b && b == c, "{a}, {b} and {c}");
        assert_eq!(list(folder), NAMES);
    }
}
