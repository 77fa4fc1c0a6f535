//! The passes that want each variable to be assigned once.
//!
//! [`Ssa`] is the ordinary IR with three more rules:
//!
//! - Where paths join, the block has parameters, and each predecessor ends in a jump that passes arguments. So the
//!   targets of a branch have no other predecessor, and what the branch proves holds in all that they dominate.
//! - A block with a handler ends with its one operation that can raise, and the handler has no other predecessor. An
//!   exception edge is then an ordinary edge.
//! - Constants are values that no instruction defines.

mod algebra;
mod build;
mod dead_code;
mod hoist;
mod interval;
mod leave;
mod loop_params;
mod memory;
mod ranges;
mod scopes;
mod simplify;
mod unsigned_compare;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Class, ClassSet, Condition, Storage, Type};
use svm_frontend_ir::{BlockId, Cfg, Dominators, Function, Inst, Op, Terminator, Var};

use super::effects::Effects;

/// What the passes know of the rest of the program.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub classes: &'a [Class],
    pub class_sets: &'a [ClassSet],
    pub effects: &'a Effects,
}

/// What a round of passes has made possible for others.
pub(super) struct Findings {
    /// A dispatch has become a direct call.
    pub devirtualized: bool,
    /// A branch has gone, which may have left more to find where its paths joined.
    pub folded_branch: bool,
    /// The headers of loops that repeat a check whose outcome cannot change.
    pub loops_to_peel: Vec<BlockId>,
}

/// Runs each pass once. The function must be tidy, and is left for the caller to tidy.
pub(super) fn refine(function: &mut Function, context: Context) -> Findings {
    let mut ssa = build::build(std::mem::take(function));
    let simplified = simplify::simplify(&mut ssa, context);
    let non_negative = ranges::apply_ranges(&mut ssa, context);
    unsigned_compare::fuse_range_tests(&mut ssa, &non_negative, context);
    dead_code::remove_dead_code(&mut ssa, context);
    let loops_to_peel = hoist::hoist_invariants(&mut ssa, context);
    loop_params::remove_unchanging(&mut ssa);
    *function = leave::leave(ssa);
    Findings { devirtualized: simplified.devirtualized, folded_branch: simplified.folded_branch, loops_to_peel }
}

type Vars = SmallVec<[Var; 4]>;

struct Ssa {
    code: Function,
    /// By block.
    params: Vec<Vars>,
    /// By block: what its jump passes.
    jump_args: Vec<Vars>,
    /// By variable.
    values: Vec<Value>,
    constants: FxHashMap<(Type, i64), Var>,
    cfg: Cfg,
    dominators: Dominators,
}

/// What is known of a variable wherever it is used.
#[derive(Clone, Copy, Default)]
struct Value {
    constant: Option<i64>,
    /// The operation that gives it, with its first and last operand. Recorded by [`simplify`].
    origin: Option<(Op, Var, Var)>,
    /// For a load, a block by whose end its object, and any index, are known to be good, so that it cannot fault.
    guard: Option<BlockId>,
}

/// `lhs condition rhs`, never as `>` or `>=`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Comparison {
    condition: Condition,
    lhs: Var,
    rhs: Var,
}

impl Ssa {
    fn add_value(&mut self, ty: Type) -> Var {
        self.values.push(Value::default());
        self.code.add_var(ty)
    }

    fn constant(&mut self, ty: Type, bits: i64) -> Var {
        *self.constants.entry((ty, bits)).or_insert_with(|| {
            self.values.push(Value { constant: Some(bits), ..Value::default() });
            self.code.add_var(ty)
        })
    }

    fn bits(&self, var: Var) -> Option<i64> {
        self.values[var.index()].constant
    }

    fn origin(&self, var: Var) -> Option<(Op, Var, Var)> {
        self.values[var.index()].origin
    }

    /// Must follow any change to the edges.
    fn refresh_graph(&mut self) {
        self.cfg = Cfg::new(&self.code);
        self.dominators = Dominators::new(&self.cfg);
    }

    /// The one way of writing a comparison.
    fn comparison(&self, condition: Condition, lhs: Var, rhs: Var) -> Comparison {
        let swap = match condition {
            Condition::Gt | Condition::Ge | Condition::GtU | Condition::GeU => true,
            Condition::Eq | Condition::Ne => (self.bits(lhs).is_some(), lhs) > (self.bits(rhs).is_some(), rhs),
            _ => false,
        };
        if swap {
            Comparison { condition: condition.swapped(), lhs: rhs, rhs: lhs }
        } else {
            Comparison { condition, lhs, rhs }
        }
    }

    fn negated(&self, Comparison { condition, lhs, rhs }: Comparison) -> Comparison {
        self.comparison(condition.negated(self.code.type_of(lhs)), lhs, rhs)
    }

    /// What is true exactly when `test` is not zero.
    fn tested_by(&mut self, test: Var) -> Comparison {
        match self.origin(test) {
            Some((Op::Compare(condition), lhs, rhs)) => Comparison { condition, lhs, rhs },
            _ => Comparison { condition: Condition::Ne, lhs: test, rhs: self.constant(Type::I32, 0) },
        }
    }

    /// What the branch into `block` proves.
    fn proven_on_entry(&mut self, block: BlockId) -> Option<Comparison> {
        let &[from] = self.cfg.predecessors(block) else { return None };
        let Terminator::Branch { test, yes, .. } = self.code[from].terminator else { return None };
        let tested = self.tested_by(test);
        Some(if block == yes { tested } else { self.negated(tested) })
    }

    /// How the field or the element part that `access` names is held.
    fn storage(&self, access: &Inst, context: Context) -> Storage {
        let Type::Ref(class) = self.code.type_of(access.args[0]) else { unreachable!("objects have a class") };
        let class = &context.classes[class.index()];
        match access.op {
            Op::GetField(field) | Op::SetField(field) => class.fields[field.index()],
            Op::GetElement(part) | Op::SetElement(part) => class.element.as_deref().unwrap_or_default()[part.index()],
            _ => unreachable!("only fields and elements have a storage"),
        }
    }

    /// Whether all that `inst` does, where it stands, is to give its result.
    fn is_harmless(&self, inst: &Inst, context: Context) -> bool {
        match inst.op {
            Op::Binary(op) => {
                let divides = matches!(
                    op,
                    BinaryOp::Div
                        | BinaryOp::Rem
                        | BinaryOp::DivEuclid
                        | BinaryOp::RemEuclid
                        | BinaryOp::DivUnsigned
                        | BinaryOp::RemUnsigned
                );
                !op.can_fault(self.code.type_of(inst.args[0]))
                    || (divides && self.bits(inst.args[1]).is_some_and(|bits| bits != 0))
            }
            Op::GetField(_) | Op::GetElement(_) => self.values[inst.results[0].index()].guard.is_some(),
            Op::Move | Op::Const(_) | Op::Bytes(_) | Op::Select | Op::Unary(_) | Op::Convert(_) | Op::Compare(_) => {
                true
            }
            Op::New | Op::Length | Op::GetGlobal(_) | Op::InstanceOf(_) => true,
            _ => context.effects.is_pure_call(inst),
        }
    }
}
