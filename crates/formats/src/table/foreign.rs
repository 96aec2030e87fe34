//! Formats that are known and cannot be read, each with the way to get a table out of it.

use std::path::Path;

const SAVE_AS_XLSX: &str = "save it as an .xlsx workbook or as CSV";

/// The endings of a format's files, its name, and the way out.
const FORMATS: [(&[&str], &str, &str); 11] = [
    (&["dm", "dmx"], "a Datamine file", "export it from Studio as CSV, with XC, YC, ZC, XINC, YINC and ZINC"),
    (
        &["bmf", "bdf"],
        "a Vulcan block model",
        "export it from Vulcan as CSV, with the blocks' centroids and dimensions",
    ),
    (&["mdl", "fbm"], "a Surpac block model", "export the blocks' centroids and dimensions from Surpac as CSV"),
    (
        &["mod", "res", "msq"],
        "a Whittle file of blocks and parcels",
        "export the block model behind it as CSV, with a row for each block",
    ),
    (&["omf"], "an Open Mining Format project", "open it in a modelling package, and export the block model as CSV"),
    (&["aproj"], "a Leapfrog project", "export the block model from Leapfrog as CSV"),
    (&["gmdlb"], "a Deswik block model", "export it from Deswik as CSV"),
    (&["geoh5", "h5", "hdf5"], "an HDF5 file", "export the block model as CSV or Parquet"),
    (&["xls", "xlsb"], "an Excel workbook in a binary format", SAVE_AS_XLSX),
    (&["ods", "numbers"], "a spreadsheet that is not Excel's", SAVE_AS_XLSX),
    (
        &["feather", "arrow", "sqlite", "gpkg", "mdb", "accdb", "dbf"],
        "a database or Arrow file",
        "export the table as CSV or Parquet",
    ),
];
/// How Microsoft's compound files start: old workbooks, and new ones that have a password.
const COMPOUND_MARK: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];

/// What to say of a file that could not be read, if its name or its first bytes give away such a format.
pub(super) fn advice(path: &Path, start: [u8; 4]) -> Option<String> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let (name, way_out) = match FORMATS.iter().find(|(endings, ..)| endings.contains(&&ending[..])) {
        Some(&(_, name, way_out)) => (name, way_out),
        None if start == COMPOUND_MARK => ("an old Excel workbook, or one with a password", SAVE_AS_XLSX),
        None => return None,
    };
    Some(format!("this looks like {name}, which Orebound cannot read; {way_out}"))
}
