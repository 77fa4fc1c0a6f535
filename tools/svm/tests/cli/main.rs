//! Tests of the `svm` binary as a user meets it. What programs mean is tested in `conformance/`.

mod bad_input;
mod building;
mod folder;
mod inspecting;
mod running;
mod threads;
