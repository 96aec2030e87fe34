//! Feeds libFuzzer's inputs to a parser. An error is a fine answer; a panic, a hang or a huge allocation is a finding.
//!
//! `FUZZ_FOLDER` holds the sound files that accompany the input, and `FUZZ_TARGET` names the parser.

#![no_main]

use std::path::PathBuf;
use std::sync::{LazyLock, Once};
use std::{env, fs, panic};

use orebound_formats::edit::{self, Setting};
use orebound_formats::{Overrides, binary, history, is_panic_caught, read_model, schedule, starter};
use orebound_mine::Model;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| env::var_os("FUZZ_FOLDER").expect("set FUZZ_FOLDER").into());
static TARGET: LazyLock<String> = LazyLock::new(|| env::var("FUZZ_TARGET").expect("set FUZZ_TARGET"));
static MODELS: LazyLock<[Model; 2]> = LazyLock::new(|| {
    ["mine.toml", "mine.pcpsp"]
        .map(|name| read_model(&FOLDER.join(name), &Overrides::default()).expect("a sound model"))
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    static HOOK: Once = Once::new();
    HOOK.call_once(allow_caught_panics);
    let plain = Overrides::default();
    match TARGET.as_str() {
        "table" => {
            let path = save("input.csv", data);
            if let Ok(text) = starter::scenario(&path, "input.csv") {
                let _ = read_model(&save("starter.toml", text.as_bytes()), &plain);
            }
            let _ = read_model(&FOLDER.join("mine.toml"), &Overrides { blocks: Some(path), ..plain });
        }
        "scenario" => drop(read_model(&save("input.toml", data), &plain)),
        "formula" => {
            let formula = String::from_utf8_lossy(data).replace("'''", "");
            let columns = format!("{{ k = 2, curve = [[0, 0.5], [1, 0.9]], r = ''' {formula} ''' }}");
            let changes =
                [("columns", Setting::Toml(&columns)), ("destinations.mill.recovery.cu", Setting::Toml("'r'"))];
            let _ = edit::with_keys(&MODELS[0], &changes);
        }
        "minelib" => {
            // A NUL byte parts the model from its precedences.
            let mut parts = data.splitn(2, |&byte| byte == 0);
            let model = save("input.pcpsp", parts.next().unwrap_or_default());
            save("input.prec", parts.next().unwrap_or_default());
            let _ = read_model(&model, &plain);
        }
        "binary" => drop(read_model(&save("input.obm", &with_header(data)), &plain)),
        "schedule" => {
            // The content tells CSV from MineLib's format.
            let path = save("input.sol", data);
            MODELS.iter().for_each(|model| drop(schedule::read(&path, model)));
        }
        "history" => {
            let path = save("input.csv", data);
            for (column, spacing) in [(None, None), (None, Some(1.0)), (Some("price".into()), None)] {
                let _ = history::read(&path, &history::Reading { column, spacing, decimal: None });
            }
        }
        other => panic!("unknown target {other}"),
    }
});

/// libFuzzer's hook aborts at every panic, but one that a reader turns into an error is no finding.
fn allow_caught_panics() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |about| {
        if !is_panic_caught() {
            abort(about);
        }
    }));
}

fn save(name: &str, data: &[u8]) -> PathBuf {
    let path = FOLDER.join(name);
    // Some file systems flush a file that is truncated and rewritten, which is slow.
    let _ = fs::remove_file(&path);
    fs::write(&path, data).expect("a writable folder");
    path
}

/// Puts a true header before `body`, so that mutations get past the checksum.
fn with_header(body: &[u8]) -> Vec<u8> {
    let step = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    let checksum = !body.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step));
    let length = body.len() as u64;
    [&binary::MAGIC[..], &1u32.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
}
