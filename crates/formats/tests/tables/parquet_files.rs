//! Parquet files.

use std::sync::Arc;

use parquet::data_type::{DoubleType, Int32Type, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::support::{Folder, SCENARIO};

#[test]
fn columns_come_out_as_they_went_in() {
    let schema = "message blocks { required int64 x; required int64 z; required int64 t; required int64 key;
        required int64 unsigned (UINT_64); required int64 money (DECIMAL(18,2));
        required int64 local (TIMESTAMP(NANOS,false)); required int64 utc (TIMESTAMP(MILLIS,true));
        required int64 hour (TIME(MICROS,false)); required int32 day (DATE); required double cu; }";
    let mut bytes = Vec::new();
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut file = SerializedFileWriter::new(&mut bytes, schema, Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for number in [5, 5, 1, (1 << 60) + 1, -1, -123_456_789_012_345_678, 1_709_528_767_000_000_001, -500, 3_600_000_000]
    {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int64Type>().write_batch(&[number], None, None).unwrap();
        column.close().unwrap();
    }
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<Int32Type>().write_batch(&[19_786], None, None).unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<DoubleType>().write_batch(&[0.1_f32.into()], None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    file.close().unwrap();

    let expected = "5,5,1,1152921504606846977,18446744073709551615,-1234567890123456.78,2024-03-04 05:06:07.000000001,\
        1969-12-31 23:59:59.5+00:00,01:00:00,2024-03-04,0.10000000149011612";
    assert_eq!(Folder::of(bytes).passed_through(SCENARIO).lines().nth(1), Some(expected));
}
