//! The linear static solver of ferule.
