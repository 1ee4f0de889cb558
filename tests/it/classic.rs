//! The thesis's own language files, unchanged. They are their author's, so they are not in this repository.

use crate::support::Folder;

const FILES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/classic");

#[test]
#[ignore = "needs ../shared/classic"]
fn the_theses_languages_give_their_results() {
    let copy = |folder: Folder, name| {
        folder.with(name, std::fs::read(format!("{FILES}/{name}")).expect(name))
    };
    let names = ["ariexp1.lng", "ariexp2.lng", "extpas.lng", "extpas-average.txt"];
    let folder = names.into_iter().fold(Folder::new(), copy);
    folder.pipe("-q ariexp1.lng", "2+3*(4+1)").exits(0).prints("17").says_nothing();
    folder.pipe("ariexp2.lng", "1+2 begin 5-2 2*3-1 end 4+4").exits(0).prints("3 3 5 8 ");
    folder.pipe("ariexp2.lng", "begin 1+2 end").exits(1).says("<stdin>:1:8");
    folder.pipe("ariexp2.lng", "begin 1 end 5-2").exits(1).says("<stdin>:1:14");
    folder.extra("-q extpas.lng extpas-average.txt out").exits(0).says_nothing();
    assert_eq!(folder.read("out"), "");
}
