//! Compression, encodings and line ends make no difference to a model, its precedences or a schedule.

use crate::support::*;

#[track_caller]
fn assert_readable(encode: impl Fn(&str) -> Vec<u8>) {
    let mine = Mine::new(encode(CPIT), encode(CPIT_PREC)).with("best.sol", encode(CPIT_BEST));
    assert_near(&mine.solved("bound mine.model")["bound"], 13.5);
    assert_near(&mine.solved("verify mine.model best.sol")["npv"], 13.0);
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn gzipped_precedences_are_found_beside_a_gzipped_model() {
    let mine = Mine::empty().with("a.cpit.gz", gzip(CPIT)).with("a.prec.gz", gzip(CPIT_PREC));
    assert_near(&mine.with("a.sol.gz", gzip(CPIT_BEST)).solved("verify a.cpit.gz a.sol.gz")["npv"], 13.0);
}

#[test]
fn gzip_is_known_by_its_content() {
    assert_readable(|text| gzip(text));
}

#[test]
fn gzip_may_have_several_members() {
    assert_readable(|text| [gzip(&text[..5]), gzip(&text[5..])].concat());
}

#[test]
fn utf8_may_have_a_byte_order_mark() {
    assert_readable(|text| format!("\u{feff}{text}").into());
}

#[test]
fn utf16_is_read_in_either_order_with_or_without_a_mark() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_readable(|text| utf16(text, order));
        assert_readable(|text| utf16(&format!("\u{feff}{text}"), order));
    }
}

#[test]
fn lines_may_end_in_carriage_returns() {
    assert_readable(|text| text.replace('\n', "\r\n").into());
    assert_readable(|text| text.replace('\n', "\r").into());
}

#[test]
fn encodings_combine() {
    assert_readable(|text| gzip(utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)));
}
