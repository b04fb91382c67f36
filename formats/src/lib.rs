//! The YAML, MED, JSON, VTU and HTML formats of ferule.
