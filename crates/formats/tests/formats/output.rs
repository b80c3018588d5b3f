use std::fs;

use hypersparsify_formats::{ReadOptions, WriteOptions, read, write};

use crate::{lines, parse};

#[test]
fn the_name_chooses_format_and_compression() {
    let folder = tempfile::tempdir().unwrap();
    for source in ["a b -> c : 2\n", ""] {
        let dataset = parse("x.edges", source);
        for (name, start) in [
            ("x.edges.gz", &b"\x1f\x8b"[..]),
            ("x.csv.ZST", b"\x28\xb5"),
            ("x.json", b"{"),
            ("x.tsv", b"tail\t"),
            ("x", b""),
        ] {
            let path = folder.path().join(name);
            write(&dataset, &path, &WriteOptions::default()).unwrap();
            assert!(fs::read(&path).unwrap().starts_with(start), "{name}");
            assert_eq!(
                lines(&read(&path, &ReadOptions::default()).unwrap()),
                lines(&dataset)
            );
        }
    }
}

#[test]
fn a_refused_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.hgr");
    fs::write(&path, "old").unwrap();
    assert!(write(&parse("x.edges", "a -> b"), &path, &WriteOptions::default()).is_err());
    assert_eq!(
        (
            fs::read_to_string(&path).unwrap().as_str(),
            fs::read_dir(&folder).unwrap().count()
        ),
        ("old", 1)
    );
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_its_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (
        folder.path().join("x.edges"),
        folder.path().join("link.edges"),
    );
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write(&parse("x.edges", "a -> b"), &link, &WriteOptions::default()).unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        (
            fs::read_to_string(&file).unwrap().as_str(),
            file.metadata().unwrap().permissions().mode() & 0o777
        ),
        ("a -> b : 1\n", 0o640)
    );
}
