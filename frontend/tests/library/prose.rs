//! What the pages promise in sentences, which [`crate::pages`] cannot read.

use crate::notation::{Header, leading_name, substitute};
use crate::pages::{Promise, Promises};

/// A class that has the rows of another, without the routines named.
const ALIKE: &[(&str, &str, &[&str])] = &[
    ("immutable class FLTD", "FLT", &["get_representation", "sincos", "sincospi"]),
    ("class STACK{T} < $STACK{T}", "A_STACK{T}", &[]),
    ("class NR_A_STACK{T} < $NR_STACK{T}", "A_STACK{T}", &[]),
    ("class NR_STACK{T} < $NR_STACK{T}", "A_STACK{T}", &[]),
    ("abstract class $NR_STACK{T}", "$STACK{T}", &[]),
    ("class PQMINWT{E,W}", "PQWT{E,W}", &[]),
    (
        "class ORIG_FSET{T}",
        "FSET{T}",
        &[
            "equals",
            "use_map",
            "test_list",
            "test_map",
            "get_list",
            "get_map",
            "insert_list",
            "insert_hash",
            "delete_list",
            "delete_map",
            "changed_map",
        ],
    ),
    (
        "class VSET{T}",
        "SET{T}",
        &[
            "insert(T)",
            "delete(T)",
            "clear",
            "insert_replace",
            "as_value",
            "to_union",
            "to_diff",
            "to_sym_diff",
            "to_intersection",
        ],
    ),
    (
        "class VBAG{T}",
        "BAG{T}",
        &[
            "add(T)",
            "delete(T)",
            "delete_and_return",
            "delete_all(T)",
            "as_value",
            "clear",
            "to_concat",
            "to_union",
            "to_intersection",
        ],
    ),
    ("class VMAP{K,V}", "MAP{K,V}", &["delete(P)", "delete(K)", "aset"]),
    (
        "class VMULTIMAP{K,V}",
        "MULTIMAP{K,V}",
        &["as_value", "clear", "delete(P)", "delete_all(P)", "to_union", "to_intersection", "add(P)"],
    ),
    ("class B_TREE{K,V,NODE}", "MAP{K,V}", &["map_delete", "delete(P)"]),
    ("class UEDGE{N}", "DIEDGE{N}", &["is_eq", "reverse"]),
    ("class DIGRAPH_MAT{N}", "DIGRAPH{N}", &["size", "node_equal"]),
    ("class LBLD_DIGRAPH{N,NL,EL}", "DIGRAPH{N}", &["create($SUCC_STREAM{N}):SAME"]),
    ("partial class VECCPX_LENGTH_MIXIN{CT,ET,VT}", "VEC_LENGTH_MIXIN{CT,VT}", &["dot"]),
    ("immutable class TUP{T1} < $HASH,$STR", "TUP{T1,T2,T3,T4}", &["t2", "t3", "t4"]),
    ("immutable class TUP{T1,T2} < $HASH,$STR", "TUP{T1,T2,T3,T4}", &["t3", "t4"]),
    ("immutable class TUP{T1,T2,T3} < $HASH,$STR", "TUP{T1,T2,T3,T4}", &["t4"]),
];

/// Further features and includes of a class.
const FURTHER: &[(&str, &[&str])] = &[
    ("class STR", &["aget(ind:INT):CHAR"]),
    ("class FSTR", &["asize:INT", "attr loc:INT", "include COMPARE{CHAR}"]),
    ("class ARRAY{T}", &["include COMPARE{T}"]),
    ("immutable class TUP{T1}", &["create(a:T1):SAME", "include COMPARABLE", "include COMPARE{T1}"]),
    (
        "immutable class TUP{T1,T2}",
        &[
            "create(a:T1,b:T2):SAME",
            "include COMPARABLE",
            "include COMPARE{T1}",
            "elt_eq2(a,b:T2):BOOL",
            "elt_lt2(a,b:T2):BOOL",
            "elt_hash2(e:$OB):INT",
            "elt_nil2:T2",
            "is_elt_nil2(e:T2):BOOL",
        ],
    ),
    ("immutable class TUP{T1,T2,T3}", &["create(a:T1,b:T2,c:T3):SAME", "include COMPARABLE"]),
    ("immutable class TUP{T1,T2,T3,T4}", &["create(a:T1,b:T2,c:T3,d:T4):SAME", "include COMPARABLE"]),
    ("class ARR_ALG{T,A}", &["include COMPARE{T}"]),
    ("class ARR_SORT_ALG{T,A}", &["include COMPARE{T}"]),
    ("class ARR_SEARCH_ALG{T,A}", &["include COMPARE{T}"]),
    ("class ARR_SELECT_ALG{T,A}", &["include COMPARE{T}"]),
    ("class ARR_PERMUTE_ALG{T,A}", &["include COMPARE{T}"]),
    ("class FLIST{T}", &["include COMPARE{T}"]),
    ("class FMAP{K,T}", &["include COMPARE{T}"]),
    ("class FSET{T}", &["include COMPARE{T}", "include AREF{T}"]),
    ("class FQSET{Q,T}", &["include COMPARE{T}"]),
    (
        "class ORIG_FSET{T}",
        &[
            "include COMPARE{T}",
            "equals(s:$RO_SET{T}):BOOL",
            "as_array:ARRAY{T}",
            "map(m:ROUT{T}:T):SAME",
            "filter(t:ROUT{T}:BOOL):SAME",
            "some(t:ROUT{T}:BOOL):BOOL",
            "every(t:ROUT{T}:BOOL):BOOL",
            "notany(t:ROUT{T}:BOOL):BOOL",
            "notevery(t:ROUT{T}:BOOL):BOOL",
        ],
    ),
    ("class A_QUEUE{T}", &["include COMPARE{T}"]),
    ("class QUEUE{T}", &["include A_QUEUE{T}"]),
    ("immutable class PQMIN{T}", &["include COMPARABLE", "is_lt(e:SAME):BOOL"]),
    ("class PQWT{E,W}", &["include COMPARABLE", "is_lt(e:SAME):BOOL"]),
    ("class PQMINWT{E,W}", &["include COMPARABLE", "is_lt(e:SAME):BOOL"]),
    ("class SET{T}", &["include COMPARE{T}"]),
    ("class BAG{T}", &["include COMPARE{T}"]),
    ("class MAP{K,V}", &["include COMPARE{P}"]),
    ("class MULTIMAP{K,V}", &["include COMPARE{P}"]),
    ("class VSET{T}", &["include COMPARE{T}", "is_eq(a:$OB):BOOL", "hash:INT"]),
    ("class VBAG{T}", &["include COMPARE{T}", "is_eq(a:$OB):BOOL", "hash:INT"]),
    ("class VMAP{K,V}", &["include COMPARE{P}", "is_eq(a:$OB):BOOL", "hash:INT"]),
    ("class VMULTIMAP{K,V}", &["include COMPARE{P}", "is_eq(a:$OB):BOOL", "hash:INT"]),
    ("class SET_VIEW{T}", &["include COMPARE{T}"]),
    ("class B_TREE{K < $IS_LT{K},V} < $MAP{K,V}", &["include B_TREE{K,V,BT_NODE{K,V}}"]),
    ("class BT_NODE{K,V}", &["attr size:INT", "const maxSize:INT", "const minSize:INT"]),
    ("immutable class BT_NELEM{K,V,NODE}", &["attr node:NODE", "attr item:TUP{K,V}"]),
    ("class DIEDGE{N}", &["include COMPARE{N}", "is_eq(e:$OB):BOOL"]),
    ("class UEDGE{N}", &["include COMPARABLE"]),
    ("class DIGRAPH_VIEW{N}", &["include RO_DIGRAPH_INCL{N}"]),
    ("class LBLD_DIGRAPH{N,NL,EL}", &["n:STR"]),
    ("class WTD_DIGRAPH{N,W}", &["include LBLD_DIGRAPH{N,W,W}"]),
    ("class WTD_DIGRAPH_ALG{N,WT,G}", &["include COMPARE{N}"]),
    ("partial class VEC{ET}", &["include AREF{ET}"]),
    ("partial class VEC_LENGTH_MIXIN{ET,VT}", &["include VEC{ET}"]),
    ("partial class VECCPX_LENGTH_MIXIN{CT,ET,VT}", &["include VEC{ET}", "dot(arg:SAME):ET"]),
    ("class VEC", &["max_value:FLT"]),
    ("class NUMERIC_MAT{ET,VT}", &["include MAT{ET,VT}"]),
    ("class MATCPX", &["const zero:CPX", "const one:CPX"]),
    ("class MATCPXD", &["const zero:CPXD", "const one:CPXD"]),
];

pub fn complete(promises: &mut Promises) {
    for promise in &mut promises.0 {
        // TUP's table abbreviates `create`, which `FURTHER` spells out.
        promise.routines.retain(|routine| !routine.starts_with("create(T1,"));
    }
    for &(class, model, without) in ALIKE {
        let source = promises.find(model);
        let bindings = source.header.bindings(model);
        let is_kept = |routine: &&String| !without.iter().any(|&it| it == *routine || it == leading_name(routine));
        let kept: Vec<_> = source.routines.iter().filter(is_kept).map(|it| substitute(it, &bindings)).collect();
        promise_of(promises, class).routines.extend(kept);
    }
    for &(class, features) in FURTHER {
        let promise = promise_of(promises, class);
        features.iter().for_each(|feature| promise.add(feature));
    }
}

fn promise_of<'a>(promises: &'a mut Promises, header: &str) -> &'a mut Promise {
    let position = promises.declare(Header::parse(header).expect("the tables hold headers"));
    &mut promises.0[position]
}
