//! Reads where the blocks lie from a `.blocks` file: `block x y z ...`.
//!
//! That only makes closures quicker, so a file that is missing or unusable is passed over.

use std::path::Path;

use orebound_model::limits;

use super::model::stem;
use super::words::Words;
use crate::files::text::Text;

/// The cell of each block of the `model`, if the `.blocks` beside it lists them in order.
pub(super) fn cells_beside(model: &Path) -> Option<Vec<[u32; 3]>> {
    let named = |ending: &str| {
        let mut name = stem(model).into_os_string();
        name.push(ending);
        name
    };
    let path = [".blocks", ".blocks.gz"].map(named).into_iter().find(|path| Path::new(path).is_file())?;
    let mut count = 0;
    let check = |part: &Vec<[u32; 4]>| {
        count += part.len();
        if count > limits::BLOCKS { Err("too many blocks".into()) } else { Ok(()) }
    };
    let parts = Text::open(Path::new(&path)).ok()?.parse_chunks(take, check).ok()?;
    (0..).zip(parts.iter().flatten()).map(|(at, &[block, x, y, z])| (block == at).then_some([x, y, z])).collect()
}

fn take(part: &mut Vec<[u32; 4]>, _line: usize, bytes: &[u8]) -> Result<(), String> {
    let Some(mut words) = Words::of(bytes) else { return Ok(()) };
    let mut next = || u32::try_from(words.integer("index")?).map_err(|error| error.to_string());
    part.push([next()?, next()?, next()?, next()?]);
    Ok(())
}
