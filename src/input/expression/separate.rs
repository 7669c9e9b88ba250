//! Splits an expression into a function of time times a function of place,
//! so that a source need not be sampled again at each step.

use super::function::{Binary, Unary};
use super::tree::{Node, Tree};
use crate::input::Variable;

/// The factors f(t) and g(x, y, bed) of `tree`, if it has that form.
pub fn factors(tree: &Tree) -> Option<(Tree, Tree)> {
    if let Some(parts) = unmixed(tree, 1.0) {
        return Some(parts);
    }
    match &tree.node {
        Node::Binary(function @ (Binary::Multiply | Binary::Divide), pair) => {
            Some(combine(*function, factors(&pair[0])?, factors(&pair[1])?))
        }
        Node::Binary(Binary::And, pair) => {
            let holds = |a: &Tree| factors(&truth(a));
            Some(combine(Binary::Multiply, holds(&pair[0])?, holds(&pair[1])?))
        }
        Node::Unary(Unary::Negate, a) => {
            factors(a).map(|(f, g)| (Tree::unary(Unary::Negate, f), g))
        }
        Node::Unary(function @ (Unary::Square | Unary::Abs), a) => {
            Some(each(*function, factors(a)?))
        }
        Node::Unary(Unary::Exp, a) => {
            let (of_time, of_place) = terms(a)?;
            // Factors that can overflow, as in exp(t - x), might be infinite where their product is not.
            let bounded = sign(&of_time) == Some(-1.0) && sign(&of_place) == Some(-1.0);
            bounded.then(|| each(Unary::Exp, (of_time, of_place)))
        }
        Node::If(parts) => {
            let [condition, a, b] = &**parts;
            match (a.as_number(), b.as_number()) {
                (_, Some(0.0)) => switched(condition, a),
                (Some(0.0), _) => switched(&Tree::unary(Unary::Not, condition.clone()), b),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The factors of `if(condition, value, 0)`.
fn switched(condition: &Tree, value: &Tree) -> Option<(Tree, Tree)> {
    let ((when, place), (f, g)) = (factors(&truth(condition))?, factors(value)?);
    let gate = |condition, value| Tree::choice(condition, value, Tree::number(0.0));
    Some((gate(when, f), gate(place, g)))
}

/// `condition` as 1 or 0.
fn truth(condition: &Tree) -> Tree {
    match condition.node {
        Node::Binary(Binary::And, _) => condition.clone(),
        _ => Tree::binary(Binary::Unequal, condition.clone(), Tree::number(0.0)),
    }
}

/// The terms of `tree` as a(t) + b(x, y, bed).
fn terms(tree: &Tree) -> Option<(Tree, Tree)> {
    if let Some(parts) = unmixed(tree, 0.0) {
        return Some(parts);
    }
    let twice = |number: &Tree| number.as_number().map(|_| (number.clone(), number.clone()));
    match &tree.node {
        Node::Unary(Unary::Negate, a) => Some(each(Unary::Negate, terms(a)?)),
        Node::Binary(function, pair) => {
            let [a, b] = &**pair;
            let (a, b) = match function {
                Binary::Add | Binary::Subtract => (terms(a)?, terms(b)?),
                Binary::Multiply if a.as_number().is_some() => (twice(a)?, terms(b)?),
                Binary::Multiply | Binary::Divide => (terms(a)?, twice(b)?),
                _ => return None,
            };
            Some(combine(*function, a, b))
        }
        _ => None,
    }
}

/// 1 if `tree` is plainly never negative, -1 if it is plainly never positive.
fn sign(tree: &Tree) -> Option<f64> {
    match &tree.node {
        Node::Number(value) => Some(value.signum()),
        Node::Variable(Variable::T) => Some(1.0),
        Node::Unary(Unary::Square | Unary::Abs | Unary::Sqrt | Unary::Exp, _) => Some(1.0),
        Node::Unary(Unary::Negate, a) => sign(a).map(|sign| -sign),
        Node::Binary(Binary::Hypot, _) => Some(1.0),
        Node::Binary(function, pair) => {
            let [a, b] = &**pair;
            let turn = match function {
                Binary::Multiply | Binary::Divide => return Some(sign(a)? * sign(b)?),
                Binary::Add => 1.0,
                Binary::Subtract => -1.0,
                _ => return None,
            };
            match (a.as_number(), b.as_number()) {
                (_, Some(0.0)) => sign(a),
                (Some(0.0), _) => Some(turn * sign(b)?),
                _ => sign(a).filter(|&of_a| sign(b) == Some(turn * of_a)),
            }
        }
        _ => None,
    }
}

/// A tree of time alone or of place alone, paired with the `neutral` number.
fn unmixed(tree: &Tree, neutral: f64) -> Option<(Tree, Tree)> {
    if !Variable::OF_PLACE.iter().any(|&variable| tree.uses(variable)) {
        return Some((tree.clone(), Tree::number(neutral)));
    }
    (!tree.uses(Variable::T)).then(|| (Tree::number(neutral), tree.clone()))
}

fn each(function: Unary, (a, b): (Tree, Tree)) -> (Tree, Tree) {
    (Tree::unary(function, a), Tree::unary(function, b))
}

fn combine(function: Binary, a: (Tree, Tree), b: (Tree, Tree)) -> (Tree, Tree) {
    (Tree::binary(function, a.0, b.0), Tree::binary(function, a.1, b.1))
}
