//! Advice for the mistakes of type and of name that learners make most.

use svm_frontend_base::source::Span;

use super::failures::FailedCall;
use super::overloads::Usage;
use crate::classes::{Member, Origin, TypeId, Universe};
use crate::syntax::Known;

/// Longer source text is not quoted in advice.
const LONGEST_QUOTE: usize = 40;

/// The number classes, each of which can hold the values of those before it, or nearly.
const NUMBERS: [Known; 4] = [Known::Int, Known::Inti, Known::Flt, Known::Fltd];

/// What Sather has for a name that other languages know everywhere.
fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name {
        "break" => "to leave a loop, write `break!`",
        "while" => "write `loop while!(condition); ... end`",
        "until" => "write `loop ... until!(condition) end`",
        "continue" => "there is no `continue`: put the rest of the loop in an `if`",
        "print" | "println" | "printf" | "puts" | "write" | "writeln" => "to print, write `#OUT + value + \"\\n\"`",
        "null" | "nil" | "None" | "NULL" => "write `void`, and test for it with `void(x)`",
        "this" => "write `self`",
        "True" | "TRUE" => "write `true`",
        "False" | "FALSE" => "write `false`",
        "not" => "negation is written `~`",
        "len" => "write `x.size`",
        "aget" => "`[i]` alone means `self[i]`; an array literal is written `|1, 2, 3|`",
        _ => return None,
    })
}

/// What the library calls a feature that other libraries call `name`.
pub(super) fn library_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "length" | "len" | "count" => "size",
        "toString" | "to_string" | "to_str" | "to_s" => "str",
        "add" | "append" => "push",
        "equals" => "is_eq",
        _ => return None,
    })
}

impl FailedCall<'_, '_> {
    /// Advice about a call for which the receiver has no feature at all.
    pub(super) fn unknown_name_advice(&mut self) -> Option<String> {
        let name = self.universe.names.text(self.request.name).to_owned();
        let following = self.universe.catalog.sources().get(self.span.source).bytes().get(self.span.end as usize);
        if name.ends_with('!') && (following == Some(&b'=') || name == "!") {
            return Some("`!` marks an iterator; inequality is written `/=`, and negation `~`".to_owned());
        }
        let class = self.universe.types.name(self.request.receiver);
        if self.request.name == Known::Create {
            return Some(format!("`#` calls `create`: add `create:SAME is return new end` to `{class}`"));
        }
        if self.request.name == Known::IsEq && self.request.usage == Usage::Statement {
            return Some("assignment is written `:=`".to_owned());
        }
        if self.request.name == Known::IsEq || self.request.name == Known::IsLt {
            return Some(format!("this comparison calls `{name}`: add `{name}(other:SAME):BOOL` to `{class}`"));
        }
        if self.request.receiver != self.scope.same || self.request.usage == Usage::Assignment {
            return None;
        }
        if self.universe.plain_class(self.scope.origin, self.request.name).is_some() {
            return Some(format!("`{name}` is a class: `#{name}` makes an object, and `{name}::f` calls a routine"));
        }
        counterpart(&name).map(str::to_owned)
    }

    /// Advice about a call of `member` as a statement, although it has a result.
    pub(super) fn unused_result_advice(&self, member: &Member) -> String {
        if self.request.name == Known::IsEq {
            return "assignment is written `:=`".to_owned();
        }
        let gives_own_class =
            member.signature.result == Some(member.owner) && rank(self.universe, member.owner).is_none();
        match self.request.written_receiver.and_then(|at| quote(self.universe, at)) {
            Some(receiver) if gives_own_class && is_path(&receiver) => {
                let name = self.universe.names.text(self.request.name);
                let call = format!("{receiver}.{name}{}", if self.request.operands.is_empty() { "" } else { "(...)" });
                format!("the result may be a new object, so write it back: `{receiver} := {call}`")
            }
            _ if self.member.is_some_and(|own| !own.is_iterator && own.signature.result == member.signature.result) => {
                "write `return` before it, or assign it to a variable".to_owned()
            }
            _ => "a result can never be discarded; assign it to a variable".to_owned(),
        }
    }

    /// Advice about an operation on two numbers of which the left one is the narrower.
    pub(super) fn widening_advice(&mut self) -> Option<String> {
        let [operand] = self.request.operands else { return None };
        let (left, right) = (self.request.receiver, operand.ty()?);
        (rank(self.universe, left)? < rank(self.universe, right)?).then_some(())?;
        conversion_advice(self.universe, self.scope.origin, left, right, self.request.written_receiver?)
    }
}

/// How to get a `wanted` from the `found` at `span`, in text from `origin`, where there is a usual way.
pub(super) fn conversion_advice(
    universe: &mut Universe,
    origin: Origin,
    found: TypeId,
    wanted: TypeId,
    span: Span,
) -> Option<String> {
    let is = |ty, class| universe.types.is_builtin(ty, class);
    let text = quote(universe, span);
    if rank(universe, found).is_some() && rank(universe, wanted).is_some() {
        let conversion = universe.types.name(wanted).to_lowercase();
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        let how = match text {
            Some(text) if is_digits(&text) && (is(wanted, Known::Flt) || is(wanted, Known::Fltd)) => {
                let fraction = if text.contains('.') { "" } else { ".0" };
                format!("write `{text}{fraction}{}`", if is(wanted, Known::Fltd) { "d" } else { "" })
            }
            _ if is(wanted, Known::Int) && !is(found, Known::Inti) => "call `.round.int` or `.floor.int`".to_owned(),
            Some(text) if is_path(&text) => format!("write `{text}.{conversion}`"),
            Some(text) => format!("write `({text}).{conversion}`"),
            None => format!("call `.{conversion}`"),
        };
        return Some(format!("numbers are never converted implicitly: {how}"));
    }
    let advice = if is(wanted, Known::Bool) && rank(universe, found).is_some() {
        "a number is not a truth value: compare it, as in `n /= 0`"
    } else if is(wanted, Known::StrClass) && (rank(universe, found).is_some() || is(found, Known::Char)) {
        "`.str` gives it as a string"
    } else if is(wanted, Known::Char) && is(found, Known::StrClass) {
        "a character is written between single quotes"
    } else if is(wanted, Known::Int) && is(found, Known::StrClass) {
        "`#INT(text)` reads a number from a string"
    } else if universe.types.is_abstract(found) && universe.is_subtype(wanted, found) {
        "use `typecase` to get at the subtype"
    } else if universe.types.is_abstract(wanted) && universe.types.origin(found) == origin {
        let is_own = universe.types.origin(wanted) == origin;
        let [found, wanted] = [found, wanted].map(|ty| universe.types.name(ty));
        let feature = match wanted.as_str() {
            "$STR" => ", and this one needs a routine `str:STR`",
            _ if is_own => "",
            _ => return None,
        };
        return Some(format!("a class is a subtype only if it says so, as in `class {found} < {wanted}`{feature}"));
    } else {
        return None;
    };
    Some(advice.to_owned())
}

fn rank(universe: &Universe, ty: TypeId) -> Option<usize> {
    NUMBERS.iter().position(|&class| universe.types.is_builtin(ty, class))
}

fn quote(universe: &Universe, span: Span) -> Option<String> {
    Some(universe.catalog.sources().excerpt(span)).filter(|text| (1..=LONGEST_QUOTE).contains(&text.len()))
}

/// Whether `text` is a name, or names with dots between them.
fn is_path(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(|it| it.is_alphanumeric() || "_.".contains(it))
}
