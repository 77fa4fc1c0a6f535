//! Advice for the mistakes of type and of name that learners make most.

use svm_frontend_base::source::Span;

use super::Checker;
use super::overloads::{Request, Usage};
use crate::classes::{Member, TypeId};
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

impl Checker<'_, '_> {
    /// Advice about the call at `span`, for which the receiver has no feature at all.
    pub(super) fn unknown_name_advice(&mut self, request: Request, span: Span) -> Option<String> {
        let name = self.universe.names.text(request.name).to_owned();
        let following = self.universe.sources.get(span.source).bytes().get(span.end as usize);
        if name.ends_with('!') && (following == Some(&b'=') || name == "!") {
            return Some("`!` marks an iterator; inequality is written `/=`, and negation `~`".to_owned());
        }
        let class = self.universe.type_name(request.receiver);
        if request.name == Known::Create {
            return Some(format!("`#` calls `create`: add `create:SAME is return new end` to `{class}`"));
        }
        if request.name == Known::IsEq && request.usage == Usage::Statement {
            return Some("assignment is written `:=`".to_owned());
        }
        if request.name == Known::IsEq || request.name == Known::IsLt {
            return Some(format!("this comparison calls `{name}`: add `{name}(other:SAME):BOOL` to `{class}`"));
        }
        if request.receiver != self.scope.same || request.usage == Usage::Assignment {
            return None;
        }
        if self.universe.plain_class(self.scope.origin, request.name).is_some() {
            return Some(format!("`{name}` is a class: `#{name}` makes an object, and `{name}::f` calls a routine"));
        }
        counterpart(&name).map(str::to_owned)
    }

    /// Advice about a call of `member` as a statement, although it has a result.
    pub(super) fn unused_result_advice(&self, request: Request, member: &Member) -> String {
        if request.name == Known::IsEq {
            return "assignment is written `:=`".to_owned();
        }
        let gives_own_class = member.signature.result == Some(member.owner) && self.rank(member.owner).is_none();
        match request.written_receiver.and_then(|span| self.quote(span)) {
            Some(receiver) if gives_own_class && is_path(&receiver) => {
                let name = self.universe.names.text(request.name);
                let call = format!("{receiver}.{name}{}", if request.operands.is_empty() { "" } else { "(...)" });
                format!("the result may be a new object, so write it back: `{receiver} := {call}`")
            }
            _ if self.result_type() == member.signature.result && self.member.is_some_and(|own| !own.is_iterator) => {
                "write `return` before it, or assign it to a variable".to_owned()
            }
            _ => "a result can never be discarded; assign it to a variable".to_owned(),
        }
    }

    /// How to get a `wanted` from the `found` at `span`, where there is a usual way.
    pub(super) fn conversion_advice(&mut self, found: TypeId, wanted: TypeId, span: Span) -> Option<String> {
        let is = |ty, class| self.universe.is_builtin(ty, class);
        let text = self.quote(span);
        if self.rank(found).is_some() && self.rank(wanted).is_some() {
            let conversion = self.universe.type_name(wanted).to_lowercase();
            let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
            let how = match text {
                Some(text) if is_digits(&text) && (is(wanted, Known::Flt) || is(wanted, Known::Fltd)) => {
                    let fraction = if text.contains('.') { "" } else { ".0" };
                    format!("write `{text}{fraction}{}`", if is(wanted, Known::Fltd) { "d" } else { "" })
                }
                _ if is(wanted, Known::Int) && !is(found, Known::Inti) => {
                    "call `.round.int` or `.floor.int`".to_owned()
                }
                Some(text) if is_path(&text) => format!("write `{text}.{conversion}`"),
                Some(text) => format!("write `({text}).{conversion}`"),
                None => format!("call `.{conversion}`"),
            };
            return Some(format!("numbers are never converted implicitly: {how}"));
        }
        let advice = if is(wanted, Known::Bool) && self.rank(found).is_some() {
            "a number is not a truth value: compare it, as in `n /= 0`"
        } else if is(wanted, Known::StrClass) && (self.rank(found).is_some() || is(found, Known::Char)) {
            "`.str` gives it as a string"
        } else if is(wanted, Known::Char) && is(found, Known::StrClass) {
            "a character is written between single quotes"
        } else if is(wanted, Known::Int) && is(found, Known::StrClass) {
            "`#INT(text)` reads a number from a string"
        } else if self.universe.is_abstract(found) && self.universe.is_subtype(wanted, found) {
            "use `typecase` to get at the subtype"
        } else if self.universe.is_abstract(wanted) && self.universe.origin(found) == self.scope.origin {
            let is_own = self.universe.origin(wanted) == self.scope.origin;
            let [found, wanted] = [found, wanted].map(|ty| self.universe.type_name(ty));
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

    /// Advice about an operation on two numbers of which the left one is the narrower.
    pub(super) fn widening_advice(&mut self, request: Request) -> Option<String> {
        let [operand] = request.operands else { return None };
        let (left, right) = (request.receiver, operand.ty()?);
        (self.rank(left)? < self.rank(right)?).then_some(())?;
        self.conversion_advice(left, right, request.written_receiver?)
    }

    fn rank(&self, ty: TypeId) -> Option<usize> {
        NUMBERS.iter().position(|&class| self.universe.is_builtin(ty, class))
    }

    fn quote(&self, span: Span) -> Option<String> {
        Some(self.universe.sources.excerpt(span)).filter(|text| (1..=LONGEST_QUOTE).contains(&text.len()))
    }
}

/// Whether `text` is a name, or names with dots between them.
fn is_path(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(|it| it.is_alphanumeric() || "_.".contains(it))
}
