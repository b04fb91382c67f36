//! What a row says for each attribute of a record, so that a rule's `<material young="…">` is an equation.

use super::Places;
use super::lists::{Length, called, is_blank, item, length};
use super::solve::{constant, item_of};
use crate::export::rows;
use crate::export::terms::{Scope, Term};
use crate::expr::expression::Expr;
use crate::rules::program::Build;
use crate::schema::{Kind, Type};

/// How a record stands to the row that is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    /// It is the row, or one that the row refers to.
    Own,
    /// It is made for the row, as a set is for a load's elements. It has the row's spare id.
    Helper,
}

/// One attribute of a statement.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub build: &'a Build,
    pub name: &'static str,
    pub holds: Type,
    pub value: &'a Expr,
    /// Whether it is built from a field of text.
    pub is_text: bool,
    /// Whether that field must hold an id.
    pub needs_id: bool,
}

/// Whether a step on rows of one kind also writes what its rule builds of another.
pub(in crate::export) fn goes_with(own: Kind, built: Kind) -> bool {
    own == built
        || matches!(
            (own, built),
            (Kind::Part | Kind::Element, Kind::Part | Kind::Section) | (Kind::Part, Kind::Material)
        )
}

pub(super) fn word<'b>(build: &'b Build, name: &str) -> Option<&'b str> {
    if let Expr::Constant(value) = build.get(name)? { value.text() } else { None }
}

pub(super) fn is_set(build: &Build, flag: &str) -> bool {
    matches!(build.get(flag), Some(Expr::Constant(value)) if value.is_true())
}

fn has(build: &Build, name: &str) -> bool {
    build.get(name).is_some_and(|value| !is_blank(value))
}

/// What a row says for an attribute of a record, where both call it the same or nearly so.
pub(in crate::export) fn plain_term(
    scope: &mut Scope<'_>,
    build: &Build,
    name: &str,
    holds: Type,
    is_text: bool,
) -> Option<Term> {
    let kind = build.kind;
    match (name, holds) {
        ("id", _) if is_text => scope.attribute(kind, "key"),
        ("material", _) if is_text && kind == Kind::Part => scope.attribute(kind, "materialKey"),
        ("part" | "material" | "section" | "frame", Type::Id(other)) if is_text => {
            scope.attribute(other, "key")
        }
        ("name", _) if build.get("id").is_none() => scope.attribute(kind, "key"),
        ("thickness", _) if word(build, "type") == Some("measure") => {
            scope.term("either(section.thickness, section.properties[0])").ok()
        }
        ("shape", _) => None,
        _ => scope.attribute(kind, name),
    }
}

/// Whether an expression's fields read as 0 when they are blank.
fn is_optional(expr: &Expr, places: &Places<'_>) -> bool {
    let is_needed =
        |slot| places.get(&slot).is_none_or(|own| own.field.is_required || own.field.default.is_some());
    expr.find_slot(&is_needed).is_none()
}

/// Which axis of a frame, from 0, one of its points or vectors lies on.
fn axis_of(build: &Build, name: &str) -> Option<usize> {
    let axis = |name| word(build, name).and_then(|axis| "xyz".find(axis));
    let first = axis("axis").unwrap_or(0);
    match name {
        "axisPoint" | "axisVector" => Some(first),
        "planePoint" | "planeVector" => Some(axis("plane").unwrap_or((first + 1) % 3)),
        _ => None,
    }
}

fn spare(scope: &mut Scope<'_>, is_text: bool) -> Option<Term> {
    scope.attribute(scope.kind(), if is_text { "spareKey" } else { "spareId" })
}

fn of_helper(scope: &mut Scope<'_>, wanted: Wanted<'_>) -> Option<Term> {
    let (Wanted { build, name, .. }, own) = (wanted, scope.kind());
    match (build.kind, name) {
        (Kind::Node | Kind::Element, _) => None,
        (_, "id") | (Kind::Union, "set") => spare(scope, wanted.is_text),
        (Kind::Group, "nodes" | "elements") if !has(build, "side") => scope.attribute(own, name),
        (Kind::Curve, "x") if own == Kind::Material => scope.attribute(own, "plasticStrains"),
        (Kind::Curve, "y") if own == Kind::Material => scope.attribute(own, "yieldStresses"),
        (Kind::Frame, _) if own != Kind::Element => None,
        (Kind::Frame, "origin") => has(build, "axisPoint").then(|| constant([0i64; 3])),
        (Kind::Frame, _) => {
            let axes = ["either(element.axes, element.materialAxes)", "element.axes"];
            let from = 3 * axis_of(build, name)?;
            scope.term(&format!("slice({}, {from}, {})", axes[from / 6], from + 3)).ok()
        }
        _ => None,
    }
}

/// What the open row says for an attribute. Some mean another of the row's, by what else the record says.
pub(super) fn term_for(
    scope: &mut Scope<'_>,
    places: &Places<'_>,
    relation: Relation,
    wanted: Wanted<'_>,
) -> Option<Term> {
    use Kind::*;
    let Wanted { build, name, holds, value, is_text, needs_id } = wanted;
    if relation == Relation::Helper {
        return of_helper(scope, wanted);
    }
    if build.kind == scope.kind()
        && scope.variables.contains_key(name)
        && rows::find(build.kind, name).is_some()
    {
        return scope.term(name).ok();
    }
    let length = length(value, places);
    let is_unit = build.get("direction").is_some_and(|direction| called(direction, "unit").is_some());
    let (kind, own) = match (build.kind, name) {
        (Frame, _) if let Some(axis) = axis_of(build, name) => {
            let all = [["axisVector", "planeVector", "zVector"], ["axisPoint", "planePoint", "zPoint"]];
            (Frame, all[usize::from(name.ends_with("Point"))][axis])
        }
        (Material, "expansion") if length != Length::Single && !matches!(value, Expr::Slot(_)) => {
            return scope.term("if(material.expansion, material.expansion * [1, 1, 1])").ok();
        }
        (Material, "springRate") => (Section, "stiffness"),
        (Section, "size") => {
            let is_general = !has(build, "profile") || word(build, "profile") == Some("general");
            // Most sections have no product of inertia, and their cards are shorter without its field.
            if is_general && length == Length::List(Some(5)) && is_optional(&item(value, 3, places), places) {
                let sizes = "[slice(section.properties, 0, 3), nonzero(section.properties[3]), section.properties[4]]";
                return scope.term(&format!("if(section.properties, {sizes})")).ok();
            }
            let sizes = scope.attribute(Section, if is_general { "properties" } else { "size" })?;
            return Some(if length == Length::Single { item_of(&sizes, 0) } else { sizes });
        }
        (Section, "materials") if is_text => (Section, "materialKeys"),
        (Section, "moduli") if length == Length::Single => (Section, "twistModulus"),
        (Section, "moduli") => return scope.term("[section.twistModulus, section.bendingModuli]").ok(),
        (Section, "stressPoints") if length == Length::List(Some(8)) => (Section, "fourPoints"),
        (Section, "shearFactors") if word(build, "shear") != Some("factors") => (Section, "profileFactors"),
        // A row has the places of a taper, but not its sizes.
        (Section, "taperAt") => return None,
        (Section, "inertia") => (Element, "inertia"),
        (Part, "frame") if !is_text => (Element, "frame"),
        (Element, "group") | (Part, "groups" | "elementGroups" | "elements") if is_text => (Part, "key"),
        (Group, "elements") if has(build, "side") => (Group, "sideElements"),
        (Group, "side") => (Group, "sides"),
        (NodeAxes | Rigid | Average, "nodeGroups") if !has(build, "nodes") => return spare(scope, is_text),
        (Modes, "id" | "count" | "lowest" | "highest") => (Case, name),
        (_, "set") if needs_id => return scope.term("either(set, model.spareId)").ok(),
        (LineLoad, "force") if is_set(build, "local") => (LineLoad, "localForce"),
        (LineLoad | PointLoad, "force" | "moment" | "endForce" | "endMoment") if is_set(build, "local") => {
            return None;
        }
        (Pressure, "direction") if is_unit => return scope.term("unit(direction)").ok(),
        (Pressure, "value") if is_unit || is_set(build, "alongNormal") => {
            let along = if is_unit { "value * norm(direction)" } else { "value" };
            let across = if is_set(build, "alongNormal") {
                "if(element.dimension == 2, -value, value)"
            } else {
                "value"
            };
            return scope.term(&format!("if(direction, {along}, {across})")).ok();
        }
        (_, "scale") if build.kind.attribute("curve").is_some() => return Some(constant(1i64)),
        _ => return plain_term(scope, build, name, holds, is_text),
    };
    scope.attribute(kind, own)
}
