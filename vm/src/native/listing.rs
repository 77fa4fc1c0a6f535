//! The table of natives in `SPEC.md`, which is generated from the VM's own. `just spec` brings it up to date.

const SPEC_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bytecode-spec/SPEC.md");

#[test]
fn the_specification_lists_every_native() {
    let rows = super::all().map(|native| format!("| `{}` | `{}` | {} |\n", native.name, native.shape(), native.effect));
    let table = format!("| Name | Signature | Effect |\n| --- | --- | --- |\n{}", rows.collect::<String>());

    let spec = std::fs::read_to_string(SPEC_PATH).unwrap();
    let listed = spec.split_once("<!-- generated: natives -->\n").unwrap().1.split_once("<!-- end -->").unwrap().0;
    if std::env::var_os("UPDATE_SPEC").is_some() {
        let section = |table| format!("<!-- generated: natives -->\n{table}");
        std::fs::write(SPEC_PATH, spec.replace(&section(listed), &section(&table))).unwrap();
    } else {
        assert!(listed == table, "SPEC.md is stale: run `UPDATE_SPEC=1 cargo test -p svm-vm --lib specification`");
    }
}
