//! The columns that a starter scenario chooses.

use crate::support::{Folder, assert_has};

#[test]
fn the_likelier_column_is_chosen_and_the_other_is_named() {
    let starter = Folder::of("x,z,tonn,value,blockvalue\n5,5,9,0,-3\n15,5,9,8,5\n").starter();
    assert_has(&starter, "tonnes = \"tonn\"");
    assert_has(&starter, "value = \"blockvalue\" # CHECK: guessed from its name; \"value\" could serve");
    let starter = Folder::of("x,z,cu_nsamp,cu_kv,cu_nn,cu_ok\n5,5,12,0.2,1,2\n15,5,9,0.2,1,2\n").starter();
    assert_has(&starter, "grade = \"cu_ok\" # CHECK: guessed from its name; \"cu_nn\" could serve");
}

#[test]
fn numbered_benches_count_down_and_are_not_one_metre_high() {
    let folder = Folder::of("x,y,bench,density,cu\n5,5,1,2,0\n15,5,1,2,0\n5,15,1,2,0\n5,5,2,2,2\n");
    let model = folder.model(&folder.starter());
    let mine = model.mine().unwrap();
    assert_eq!(mine.deposit.geometry.as_ref().unwrap().cells, [[0, 0, 1], [1, 0, 1], [0, 1, 1], [0, 0, 0]]);
    assert_eq!((mine.deposit.tonnes[0], mine.scenario.mining.reference_elevation), (2000.0, Some(1.0)));
}

#[test]
fn the_reference_elevation_is_that_of_the_highest_rock() {
    assert_has(&Folder::of("x,z,t,cu\n5,5,1,2\n5,15,1,0\n5,25,0,0\n").starter(), "\nreference_elevation = 15.0 #");
}

#[test]
fn datamine_states_its_parents() {
    let mut table = String::from("IJK,XC,YC,ZC,XINC,YINC,ZINC,XMORIG,YMORIG,ZMORIG,NX,NY,NZ,cu\n");
    for place in ["0,107,207,308.75", "1,107,207,311.25", "4,107,209,308.75", "20,109,207,308.75"] {
        table += &format!("{place},2,2,2.5,100,200,300,5,5,4,2\n");
    }
    let folder = Folder::of(table);
    let starter = folder.starter();
    assert_has(&starter, "size = [8.0, 8.0, 10.0]");
    assert_has(&starter, "origin = [104.0, 204.0, 305.0]");
    let (model, warnings) = folder.read(&starter).unwrap();
    assert_eq!((model.problem.blocks, &warnings[..]), (4, ""));
    assert_has(&folder.warnings(&starter.replace("\norigin", "\n# origin")), "walls lie along XC, YC, ZC");
}
