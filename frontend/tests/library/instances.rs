//! Chooses type arguments for the library's generic classes.

use svm_frontend::Source;
use svm_stdlib::Library;

use crate::notation::{Bindings, Header, Parameter, leading_name, substitute};

/// The number of instantiations tried for each class, which is enough to use every candidate.
pub const VARIANTS: usize = 6;

const ANY: &[&str] = &["INT", "STR", "POINT", "$SHAPE", "TOKEN", "$OB"];
const ORDERED: &[&str] = &["INT", "STR", "RANK", "$RANKED"];

/// Types that meet a bound. `{..}` stands for the bound's own arguments.
fn candidates(bound: &str) -> &'static [&'static str] {
    match leading_name(bound) {
        "$IS_LT" | "$STR" | "$HASH" => ORDERED,
        "$NUMBER" => &["FLT", "FLTD", "INT", "INT64"],
        "$REAL_NUMBER" => &["FLT", "FLTD"],
        "$NFE" => &["FLT", "FLTD", "CPX", "CPXD"],
        "$ELT" => &["$ELT{..}", "ARRAY{..}"],
        "$ARR" => &["ARRAY{..}", "$ARR{..}", "FLIST{..}", "LIST{..}"],
        "$F_SCALAR" => &["F_INTEGER", "F_REAL", "F_DOUBLE", "F_LOGICAL", "F_CHARACTER", "F_DOUBLE_COMPLEX"],
        "$NEXT" => &["LINK", "$LINK"],
        "$EDGE" => &["DIEDGE{..}", "UEDGE{..}"],
        "$RO_DIGRAPH" => &["DIGRAPH{..}", "$RO_DIGRAPH{..}"],
        "$LBLD_DIGRAPH" => &["LBLD_DIGRAPH{..}", "$LBLD_DIGRAPH{..}"],
        "$RANDOM_GEN" => &["MS_RANDOM_GEN", "PERM_RANDOM_GEN{MS_RANDOM_GEN}"],
        _ => panic!("add types that meet the bound {bound}"),
    }
}

/// The arguments of classes whose parameters depend on one another, or need more than their bounds say.
/// `E` is any element type, and `O` an ordered one.
const FIXED_ARGUMENTS: &[(&str, &[&str])] = &[
    ("$BT_NODE", &["O,E,BT_NODE{O,E}"]),
    ("$CPX_NUMBER", &["FLT,CPX", "FLTD,CPXD"]),
    ("$MAT", &["FLT,VEC,MAT", "CPXD,VECCPXD,MATCPXD"]),
    ("$VEC", &["FLT,VEC", "CPXD,VECCPXD", "FLT,VEC,FLT", "CPXD,VECCPXD,FLTD"]),
    ("BIG_INTEGER_NATIVES", &["INTI"]),
    ("BT_NELEM", &["O,E,BT_NODE{O,E}"]),
    ("B_TREE", &["O,E,BT_NODE{O,E}"]),
    ("CPX_FORMATTING", &["CPX", "CPXD"]),
    ("C_CAST", &["C_SHORT", "C_CHAR", "C_LONG"]),
    ("FOREIGN_NUMBER", &["INT", "FLT"]),
    ("FMT_INTEGER", &["INT", "INT64"]),
    ("GRAPH_COMPARISON", &["E,DIGRAPH{E},$RO_DIGRAPH{E}", "E,UGRAPH{E},$RO_UGRAPH{E}"]),
    ("GRAPH_WALKS", &["E,DIGRAPH{E}", "E,UGRAPH{E}"]),
    ("INTEGER_TEXT", &["INT", "INT64"]),
    ("INTI_CONVERSION", &["INTI,FLT", "INTI,FLTD"]),
    ("INTI_PRIMALITY", &["INTI"]),
    ("MAT", &["FLT,VEC", "FLTD,VECD", "CPX,VECCPX", "CPXD,VECCPXD"]),
    ("MAT_ELIMINATION", &["FLT,MAT", "FLTD,MATD"]),
    ("NUMERIC_MAT", &["FLT,VEC", "FLTD,VECD"]),
    ("PERM_RANDOM_GEN", &["MS_RANDOM_GEN"]),
    ("RND_SAMPLING", &["RND"]),
    ("RND_STREAM", &["MS_RANDOM_GEN"]),
    ("TEST_REPORT", &["TEST"]),
    ("VECCPX_LENGTH_MIXIN", &["FLT,CPX,VECCPX", "FLTD,CPXD,VECCPXD"]),
    ("VEC_ANGLE", &["FLT", "FLTD"]),
    ("VEC_LENGTH_MIXIN", &["FLT,VEC", "FLTD,VECD"]),
];

/// The classes that [`instance`] uses besides the library's.
pub fn element_classes() -> Source {
    Source::new("elements.sa", include_str!("elements.sa"))
}

/// The header of every class in the library.
pub fn library_headers() -> Vec<Header> {
    let library = Library::embedded();
    let texts: Vec<_> = library.files().iter().map(|file| String::from_utf8_lossy(&file.text)).collect();
    let headers: Vec<_> = texts.iter().flat_map(|text| text.lines()).filter_map(Header::parse).collect();
    assert_eq!(headers.len(), library.classes().len());
    headers
}

/// One of the [`VARIANTS`] of a class. Neighbouring parameters get different types where they can.
pub fn instance(header: &Header, variant: usize) -> String {
    let pick = |types: &[&str], offset: usize| types[(variant + offset) % types.len()].to_owned();
    let fixed = FIXED_ARGUMENTS.iter().filter(|(name, _)| *name == header.name).flat_map(|(_, lists)| *lists);
    let fixed: Vec<_> = fixed.map(|list| format!("{}{{{list}}}", header.name)).filter(|ty| header.is(ty)).collect();
    if !fixed.is_empty() {
        let elements = vec![("O".into(), pick(ORDERED, 0)), ("E".into(), pick(ANY, 1))];
        return substitute(&fixed[variant % fixed.len()], &elements);
    }
    let mut bindings = Bindings::new();
    for (position, Parameter { name, bound }) in header.parameters.iter().enumerate() {
        let ty = bound.as_ref().map_or(pick(ANY, position), |bound| {
            let arguments = substitute(&bound[leading_name(bound).len()..], &bindings);
            pick(candidates(bound), position).replace("{..}", &arguments)
        });
        bindings.push((name.clone(), ty));
    }
    substitute(&header.generic_type(), &bindings)
}
