//! Class headers, types and signatures, as the reference pages and the library write them.

/// Splits at the commas that are outside all brackets.
pub fn split_list(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(matches!(c, '{' | '(')) - i32::from(matches!(c, '}' | ')'));
        c == ',' && depth == 0
    };
    text.split(is_separator).map(str::trim).filter(|item| !item.is_empty()).collect()
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '!')
}

/// The name that `text` starts with.
pub fn leading_name(text: &str) -> &str {
    text.split(|c| !is_name_char(c)).next().unwrap_or_default()
}

/// Splits `NAME{A,B} rest` or `name(a,b) rest` into the name, the items in the brackets, and the rest.
pub fn split_application(text: &str) -> (&str, Vec<&str>, &str) {
    let (name, rest) = text.split_at(leading_name(text).len());
    let mut depth = 0;
    let close = rest.find(|c| {
        depth += i32::from(matches!(c, '{' | '(')) - i32::from(matches!(c, '}' | ')'));
        depth == 0
    });
    match close {
        Some(close) if close > 0 => (name, split_list(&rest[1..close]), rest[close + 1..].trim()),
        _ => (name, Vec::new(), rest.trim()),
    }
}

/// What names stand for.
pub type Bindings = Vec<(String, String)>;

/// Replaces the bound names in `text`, all at once.
pub fn substitute(text: &str, bindings: &Bindings) -> String {
    let replace = |piece: &str| {
        let (name, rest) = piece.split_at(leading_name(piece).len());
        let bound = bindings.iter().find(|(from, _)| from == name);
        format!("{}{rest}", bound.map_or(name, |(_, to)| to))
    };
    text.split_inclusive(|c| !is_name_char(c)).map(replace).collect()
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub bound: Option<String>,
}

/// As in `immutable class CPX{T < $REAL_NUMBER{T}} < $STR`.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// `abstract`, `immutable`, `partial`, `external`, or nothing.
    pub kind: String,
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub supertypes: Vec<String>,
}

impl Header {
    pub fn parse(text: &str) -> Option<Self> {
        let (kind, rest) = text.split_once("class ")?;
        let kind = leading_name(kind);
        if !text.starts_with("class ") && !["abstract", "immutable", "partial", "external"].contains(&kind) {
            return None;
        }
        let (name, parameters, rest) = split_application(rest);
        let parameter = |text: &str| Parameter {
            name: leading_name(text).into(),
            bound: text.split_once('<').map(|(_, bound)| bound.replace(' ', "")),
        };
        let supertypes = rest.split(" is").next()?.split('>').next()?.strip_prefix('<').unwrap_or_default();
        Some(Self {
            kind: kind.into(),
            name: name.into(),
            parameters: parameters.into_iter().map(parameter).collect(),
            supertypes: split_list(supertypes).iter().map(|ty| ty.replace(' ', "")).collect(),
        })
    }

    /// Whether `ty` is this class, with any arguments.
    pub fn is(&self, ty: &str) -> bool {
        let (name, arguments, _) = split_application(ty);
        name == self.name && arguments.len() == self.parameters.len()
    }

    /// The class applied to its own parameters.
    pub fn generic_type(&self) -> String {
        let names: Vec<_> = self.parameters.iter().map(|parameter| &*parameter.name).collect();
        if names.is_empty() { self.name.clone() } else { format!("{}{{{}}}", self.name, names.join(",")) }
    }

    /// What the parameters stand for in `ty`.
    pub fn bindings(&self, ty: &str) -> Bindings {
        let arguments = split_application(ty).1;
        self.parameters.iter().zip(arguments).map(|(parameter, ty)| (parameter.name.clone(), ty.into())).collect()
    }
}

/// The routines that a feature defines, without argument names: `readonly attr a:T` gives `a:T`, and
/// `f(out a,b:T):R` gives `f(out T,T):R`.
pub fn routines(feature: &str, is_immutable: bool) -> Vec<String> {
    let feature = feature.strip_prefix("stub ").unwrap_or(feature);
    if let Some(reader) = ["const ", "readonly attr ", "readonly shared "].iter().find_map(|p| feature.strip_prefix(p))
    {
        return vec![reader.into()];
    }
    if let Some((kind @ ("attr" | "shared"), reader)) = feature.split_once(' ') {
        let result = if is_immutable && kind == "attr" { ":SAME" } else { "" };
        return vec![reader.into(), format!("{}){result}", reader.replacen(':', "(", 1))];
    }
    let (name, arguments, result) = split_application(feature);
    if arguments.is_empty() {
        return vec![feature.into()];
    }
    let mut ty = "";
    let mut types = Vec::new();
    for argument in arguments.into_iter().rev() {
        let name;
        (name, ty) = argument.split_once(':').unwrap_or((argument, ty));
        let mode = name.rfind(' ').map_or("", |space| &name[..=space]);
        types.insert(0, format!("{mode}{ty}"));
    }
    vec![format!("{name}({}){result}", types.join(","))]
}

#[test]
fn features_become_routines() {
    assert_eq!(routines("f(out a,b:TUP{K,V},r:ROUT{T}:T):R", false), ["f(out TUP{K,V},TUP{K,V},ROUT{T}:T):R"]);
    assert_eq!(routines("attr re:T", true), ["re:T", "re(T):SAME"]);
    assert_eq!(routines("readonly attr n:INT", false), ["n:INT"]);
}
