//! An expression as a tree. Its constructors fold what is constant.

use std::fmt;

use super::function::{Binary, Unary, choose};
use crate::input::Variable;

/// The values of the variables, by `Variable as usize`.
pub type Point = [f64; 4];

#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub node: Node,
    /// One bit for each variable that it uses.
    variables: u8,
    pub height: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Number(f64),
    Variable(Variable),
    Unary(Unary, Box<Tree>),
    Binary(Binary, Box<[Tree; 2]>),
    If(Box<[Tree; 3]>),
}

impl Tree {
    fn new(node: Node) -> Self {
        let (mut variables, mut height) = (0, 0);
        let children = match &node {
            Node::Number(_) => &[],
            Node::Variable(variable) => {
                variables = 1 << *variable as u8;
                &[]
            }
            Node::Unary(_, a) => std::slice::from_ref(&**a),
            Node::Binary(_, pair) => &pair[..],
            Node::If(parts) => &parts[..],
        };
        for child in children {
            variables |= child.variables;
            height = height.max(child.height + 1);
        }
        let tree = Self { node, variables, height };
        if variables == 0 && height > 0 { Self::number(tree.at(&[0.0; 4])) } else { tree }
    }

    pub fn number(value: f64) -> Self {
        Self::new(Node::Number(value))
    }

    pub fn variable(variable: Variable) -> Self {
        Self::new(Node::Variable(variable))
    }

    pub fn unary(function: Unary, a: Self) -> Self {
        Self::new(Node::Unary(function, Box::new(a)))
    }

    pub fn binary(function: Binary, a: Self, b: Self) -> Self {
        if matches!(function, Binary::Power | Binary::Pow) && b.as_number() == Some(2.0) {
            return Self::unary(Unary::Square, a);
        }
        Self::new(Node::Binary(function, Box::new([a, b])))
    }

    pub fn choice(condition: Self, a: Self, b: Self) -> Self {
        match condition.as_number() {
            Some(0.0) => b,
            Some(known) if !known.is_nan() => a,
            _ => Self::new(Node::If(Box::new([condition, a, b]))),
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Node::Number(value) = self.node { Some(value) } else { None }
    }

    pub fn uses(&self, variable: Variable) -> bool {
        self.variables & 1 << variable as u8 != 0
    }

    pub fn at(&self, point: &Point) -> f64 {
        match &self.node {
            Node::Number(value) => *value,
            Node::Variable(variable) => point[*variable as usize],
            Node::Unary(function, a) => function.of(a.at(point)),
            Node::Binary(function, pair) => function.of(pair[0].at(point), pair[1].at(point)),
            Node::If(parts) => {
                let condition = parts[0].at(point);
                let chosen = parts[if condition != 0.0 { 1 } else { 2 }].at(point);
                choose(condition, chosen, chosen)
            }
        }
    }
}

/// Prefix form, which is the same for all spellings of one expression.
impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node {
            Node::Number(value) => write!(out, "{value:?}"),
            Node::Variable(variable) => out.write_str(variable.name()),
            Node::Unary(function, a) => write!(out, "{}({a})", function.name()),
            Node::Binary(function, ab) => write!(out, "{}({}, {})", function.name(), ab[0], ab[1]),
            Node::If(parts) => write!(out, "if({}, {}, {})", parts[0], parts[1], parts[2]),
        }
    }
}
