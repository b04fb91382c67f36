//! The points of a sweep.

use crate::cli::input::assignment;
use ferule::Error;
use std::str::FromStr;

/// A parameter and the values that it takes.
#[derive(Clone)]
pub struct Axis {
    name: String,
    values: Values,
}

#[derive(Clone)]
enum Values {
    List(Vec<f64>),
    Range { from: f64, step: f64, count: u64 },
}

impl FromStr for Axis {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (name, values) = assignment(text)?;
        let number = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|x: &f64| x.is_finite())
                .ok_or(format!("\"{text}\" is not a number"))
        };
        let numbers = |separator| values.split(separator).map(number).collect::<Result<Vec<f64>, _>>();
        if !values.contains(':') {
            return Ok(Self { name, values: Values::List(numbers(',')?) });
        }
        let [from, to, step] = numbers(':')?[..] else { return Err("a range is FROM:TO:STEP".into()) };
        let steps = (to - from) / step;
        if step == 0.0 || steps < 0.0 {
            return Err(format!("steps of {step} do not lead from {from} to {to}"));
        }
        Ok(Self { name, values: Values::Range { from, step, count: (steps + 1e-9 + 1.0) as u64 } })
    }
}

impl Values {
    fn count(&self) -> u64 {
        match self {
            Self::List(values) => values.len() as u64,
            Self::Range { count, .. } => *count,
        }
    }

    fn get(&self, place: u64) -> f64 {
        match *self {
            Self::List(ref values) => values[place as usize],
            // Rounded, so that three steps of 0.1 are 0.3.
            Self::Range { from, step, .. } => match from + place as f64 * step {
                value if value.abs() < 1e-12 * step.abs() && place > 0 => 0.0,
                value => format!("{value:.13e}").parse().unwrap_or(value),
            },
        }
    }
}

/// Every combination of the values of some parameters. The last parameter changes fastest.
pub struct Grid {
    pub names: Vec<String>,
    axes: Vec<Values>,
    pub size: u64,
}

impl Grid {
    pub fn new(axes: &[Axis], limit: u64) -> Result<Self, Error> {
        let names: Vec<String> = axes.iter().map(|axis| axis.name.clone()).collect();
        if let Some(place) = (0..names.len()).find(|&place| names[..place].contains(&names[place])) {
            return Err(Error::Usage(format!("{} is varied twice", names[place])));
        }
        let size = axes.iter().fold(1u64, |size, axis| size.saturating_mul(axis.values.count()));
        if size > limit {
            return Err(Error::Refused(format!(
                "the sweep has {size} points; {}",
                ferule_engine::exceeded("sweep-points", limit)
            )));
        }
        Ok(Self { names, axes: axes.iter().map(|axis| axis.values.clone()).collect(), size })
    }

    /// The value of each parameter at a point.
    pub fn values(&self, point: u64) -> impl Iterator<Item = f64> {
        self.axes.iter().scan(self.size, move |stride, values| {
            *stride = (*stride / values.count()).max(1);
            Some(values.get(point / *stride % values.count()))
        })
    }
}

/// One of several equal shares of the points.
#[derive(Clone, Copy)]
pub struct Shard {
    number: u64,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(number, count)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.count as u64).contains(&shard.number))
            .ok_or("expected K/N with K from 1 to N, such as 3/16")
    }
}

impl Shard {
    /// Every Nth point, so that each share gets the dear points as well as the cheap ones.
    pub fn points(self, size: u64) -> impl Iterator<Item = u64> {
        (self.number - 1..size).step_by(self.count)
    }
}
