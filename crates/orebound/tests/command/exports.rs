//! Block tables as other programs export and pack them.

use crate::planner::{PIT, SCENARIO, TABLE};
use crate::support::{Mine, assert_near, gzip};

fn mine(table: impl AsRef<[u8]>) -> Mine {
    Mine::empty().with("m.toml", SCENARIO).with("blocks.csv", table)
}

#[test]
fn gslib_rows_may_have_any_delimiter() {
    let (names, rows) = TABLE.split_once('\n').unwrap();
    let head = format!("title\n6\n{}\n", names.replace(',', "\n"));
    let mut forms = Vec::from([",", ", ", " , ", " ,", ";", "; ", "|", "\t"].map(|mark| rows.replace(',', mark)));
    forms.push(rows.replace(',', ", ").replace('\n', ",\n"));
    forms.extend([" ", "; "].map(|mark| rows.replace(',', mark).replace('.', ",")));
    // As many decimal commas as a row would have commas between its fields.
    forms.push(rows.replace(',', " ").replace('.', ",").replacen(
        "5 5 15 1000 oxide 0",
        "5,0 5,0 15,0 1000,0 oxide 0,0",
        1,
    ));
    for rows in forms {
        assert_near(&mine(format!("{head}{rows}")).solved("pit m.toml")["value"], PIT);
    }
}

#[test]
fn zeros_after_a_gzip_member_are_padding() {
    let (first, second) = TABLE.split_at(TABLE.len() / 2);
    for zeros in [1, 512, 20_000].map(|count| vec![0; count]) {
        let whole = [gzip(TABLE), zeros.clone()].concat();
        let parted = [gzip(first), zeros.clone(), gzip(second), zeros].concat();
        for bytes in [whole, parted] {
            assert_near(&mine(bytes).solved("pit m.toml")["value"], PIT);
        }
    }
}

#[test]
fn padding_hides_no_damage() {
    let packed = gzip(TABLE);
    let cut = [&packed[..packed.len() - 8], &[0; 512]].concat();
    let followed = [&packed[..], &[0; 512], b"35,5,5,1000,fresh,9\n"].concat();
    for bytes in [cut, followed] {
        mine(bytes).run("pit m.toml").assert_refused(&["blocks.csv", "damaged"]);
    }
}
