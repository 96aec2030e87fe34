//! The `.blocks` beside a MineLib model.

use orebound_formats::{Overrides, read_model};

#[test]
fn a_table_of_blocks_is_used_only_if_it_fits_and_is_never_a_fault() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &[u8]| std::fs::write(folder.path().join(name), text).unwrap();
    write("m.upit", b"NAME: m\nTYPE: UPIT\nNBLOCKS: 4\nOBJECTIVE_FUNCTION:\n0 -1\n1 -1\n2 3\n3 -5\nEOF\n");
    write("m.prec", b"0 0\n1 0\n2 2 0 1\n3 1 1\n");
    let is_used =
        || read_model(&folder.path().join("m.upit"), &Overrides::default()).unwrap().problem.graph.is_on_lattice();
    assert!(!is_used());
    for (table, fits) in [
        (&b"0 0 0 1 ore\n1 1 0 1 ore\n2 0 0 0 ore\n3 1 0 0 ore\n"[..], true),
        (b"% id x y z\r\n0\t0\t0\t1\r\n1\t1\t0\t1\r\n2\t0\t0\t0\r\n3\t1\t0\t0", true),
        // Block 3 would require block 0 too.
        (b"0 1 0 1\n1 2 0 1\n2 2 0 0\n3 1 0 0\n", false),
        (b"0 0 0 1\n1 1 0 1\n2 0 0 0\n", false),
        (b"0 0 0 1\n1 0 0 1\n2 0 0 0\n3 1 0 0\n", false),
        (b"0 0 0 1\n1 1 0 1\n2 0 0 0\n3 4000000000 0 0\n", false),
        (b"id,x,y,z\n0,0,0,1\n", false),
        (b"\x01\x02\x03", false),
        (b"", false),
    ] {
        write("m.blocks", table);
        assert_eq!(is_used(), fits, "{}", String::from_utf8_lossy(table));
    }
}
