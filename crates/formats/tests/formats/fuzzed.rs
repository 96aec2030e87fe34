//! Inputs that once caused a panic, a hang or a memory blow-up.

use std::fs;

use orebound_formats::{FileError, Overrides, read_model};
use orebound_mine::Model;

const TABLE: &str = "x,z,grade,value\n0,0,1,10\n0,1,0,-1\n";
const HEAD: &str = r#"
blocks = { file = "blocks.csv", indices = ["x", "z"], size = [1, 1, 1], tonnes = 1 }
slopes = { angle = 45, benches = 1 }
"#;

fn read(scenario: &str, table: &str) -> Result<Model, FileError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("blocks.csv"), table).unwrap();
    fs::write(folder.path().join("mine.toml"), scenario).unwrap();
    read_model(&folder.path().join("mine.toml"), &Overrides::default())
}

#[test]
fn too_many_grade_limits_are_refused_before_they_become_rows() {
    let scenario = |periods: usize| {
        let mut text = format!("{HEAD}schedule = {{ periods = {periods}, discount_rate = 0 }}\n");
        text.extend((0..30).map(|metal| format!("metals.m{metal} = {{ grade = 'grade', unit = '%' }}\n")));
        for plant in 0..20 {
            text += &format!("[destinations.d{plant}]\nvalue = 'value'\n");
            text.extend((0..30).map(|metal| format!("max_grade.m{metal} = 1\n")));
        }
        text
    };
    assert_eq!(read(&scenario(2), TABLE).unwrap().problem.goal.rows.len(), 1200);
    let error = read(&scenario(1000), TABLE).map(drop).unwrap_err().to_string();
    assert!(error.contains("line 4") && error.contains("come to 600000, past the limit"), "{error}");
}
