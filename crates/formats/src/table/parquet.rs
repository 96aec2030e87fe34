//! The flat columns of a Parquet file.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::properties::ReaderProperties;
use parquet::file::serialized_reader::SerializedPageReader;

use super::guard::guarded;
use super::parquet_types::{Kind, of_int96};
use super::{Typed, Value, pages};

/// The values that are decoded at a time.
const BATCH: usize = 4096;
/// The most bytes of a file's description of itself, which takes many times that in memory.
const FOOTER_LIMIT: u32 = 8 << 20;

pub(super) struct Parquet {
    path: PathBuf,
    metadata: ParquetMetaData,
    /// The columns that are no lists or structures: their places in the file, and their names.
    flat: Vec<usize>,
    names: Vec<String>,
    nested_names: Vec<String>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the Parquet file is damaged: {error}")
}

impl Parquet {
    pub fn open(path: &Path) -> Result<Self, String> {
        let mut file = File::open(path).map_err(damaged)?;
        // The file ends with the length of its description, and four letters.
        let mut length = [0; 4];
        file.seek(SeekFrom::End(-8)).and_then(|_| file.read_exact(&mut length)).map_err(damaged)?;
        if u32::from_le_bytes(length) > FOOTER_LIMIT {
            return Err(damaged(format!(
                "it is cut short, or its footer is past the limit of {} MiB",
                FOOTER_LIMIT >> 20
            )));
        }
        let metadata = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file).map_err(damaged))?;
        let columns = metadata.file_metadata().schema_descr().columns().iter().enumerate();
        let (flat, nested): (Vec<_>, Vec<_>) =
            columns.partition(|(_, column)| column.path().parts().len() == 1 && column.max_rep_level() == 0);
        let mut nested_names: Vec<String> =
            nested.iter().filter_map(|(_, column)| column.path().parts().first().cloned()).collect();
        nested_names.dedup();
        let (flat, names) = flat.into_iter().map(|(at, column)| (at, column.name().to_owned())).unzip();
        if metadata.row_groups().iter().any(|group| u32::try_from(group.num_rows()).is_err()) {
            return Err(damaged("it has an impossible number of rows"));
        }
        Ok(Self { path: path.to_owned(), metadata, flat, names, nested_names })
    }

    /// What its writer has noted under this `key`.
    pub fn note(&self, key: &str) -> Option<&str> {
        self.metadata.file_metadata().key_value_metadata()?.iter().find(|note| note.key == key)?.value.as_deref()
    }

    /// The reader of one column of one row group, once its pages are known to be safe.
    fn reader(&self, column: usize, group: usize) -> Result<ColumnReader, ParquetError> {
        let group = self.metadata.row_group(group);
        let mut chunk = group.column(self.flat[column]).clone();
        // Writers have framed LZ4 in several ways under one name. fastparquet's is the one that is now called raw.
        let writer = self.metadata.file_metadata().created_by().unwrap_or_default();
        if chunk.compression() == Compression::LZ4 && writer.starts_with("fastparquet") {
            chunk = chunk.into_builder().set_compression(Compression::LZ4_RAW).build()?;
        }
        let start = u64::try_from(chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()))?;
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(start))?;
        pages::check(BufReader::new((&file).take(u64::try_from(chunk.compressed_size())?)), chunk.compression())?;
        // The older form of LZ4 states no size.
        let properties = Arc::new(ReaderProperties::builder().set_backward_compatible_lz4(false).build());
        let pages = SerializedPageReader::new_with_properties(
            Arc::new(file),
            &chunk,
            group.num_rows() as usize,
            None,
            properties,
        )?;
        Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(pages)))
    }
}

impl Typed for Parquet {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn nested_names(&self) -> &[String] {
        &self.nested_names
    }

    fn rows(&self) -> usize {
        self.metadata.row_groups().iter().map(|group| group.num_rows() as usize).sum()
    }

    fn read(&self, column: usize, rows: Range<usize>, take: &mut dyn FnMut(Value)) -> Result<(), String> {
        guarded(|| self.decode(column, rows, take))
    }
}

impl Parquet {
    fn decode(&self, column: usize, rows: Range<usize>, take: &mut dyn FnMut(Value)) -> Result<(), String> {
        let about = self.metadata.file_metadata().schema_descr().column(self.flat[column]);
        let kind = Kind::of(&about);
        let mut first = 0;
        for (at, group) in self.metadata.row_groups().iter().enumerate() {
            let end = first + group.num_rows() as usize;
            let wanted = rows.start.max(first) - first..rows.end.clamp(first, end) - first;
            first = end;
            if wanted.is_empty() {
                continue;
            }
            let part = Part { wanted, is_optional: about.max_def_level() > 0, take: &mut *take };
            let read = match self.reader(column, at).map_err(damaged)? {
                ColumnReader::DoubleColumnReader(reader) => part.pass(reader, |&number| Value::Double(number)),
                ColumnReader::FloatColumnReader(reader) => part.pass(reader, |&number| Value::Number(number.into())),
                ColumnReader::Int32ColumnReader(reader) => part.pass(reader, |&number| kind.of_i32(number)),
                ColumnReader::Int64ColumnReader(reader) => part.pass(reader, |&number| kind.of_i64(number)),
                ColumnReader::BoolColumnReader(reader) => {
                    part.pass(reader, |&truth| Value::Text(if truth { b"true" } else { b"false" }))
                }
                ColumnReader::ByteArrayColumnReader(reader) => part.pass(reader, |bytes| kind.of_bytes(bytes.data())),
                ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                    part.pass(reader, |bytes| kind.of_bytes(bytes.data()))
                }
                ColumnReader::Int96ColumnReader(reader) => part.pass(reader, of_int96),
            };
            read.map_err(|error| match group.column(self.flat[column]).compression() {
 Compression::LZ4 => format!("the Parquet file is damaged, or has a framing of LZ4 that cannot be read; save it with snappy or zstd ({error})"),
 _ => damaged(error) })?;
        }
        Ok(())
    }
}

/// Some rows of one column of one row group, and who takes them.
struct Part<'a> {
    wanted: Range<usize>,
    is_optional: bool,
    take: &'a mut dyn FnMut(Value),
}

impl Part<'_> {
    fn pass<T: DataType>(
        self,
        mut reader: ColumnReaderImpl<T>,
        value: impl Fn(&T::T) -> Value,
    ) -> Result<(), ParquetError> {
        let short = || ParquetError::EOF("a column ends before its last row".into());
        if reader.skip_records(self.wanted.start)? < self.wanted.start {
            return Err(short());
        }
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let mut left = self.wanted.len();
        while left > 0 {
            levels.clear();
            values.clear();
            let (rows, ..) = reader.read_records(left.min(BATCH), Some(&mut levels), None, &mut values)?;
            left = left.checked_sub(rows).filter(|_| rows > 0).ok_or_else(short)?;
            let mut values = values.iter();
            for row in 0..rows {
                let is_null = self.is_optional && levels.get(row) == Some(&0);
                (self.take)(if is_null { Value::Text(b"") } else { value(values.next().ok_or_else(short)?) });
            }
        }
        Ok(())
    }
}
