pub(crate) fn check(_: &crate::RuleSet, _: &mut crate::Diagnostics) {}
