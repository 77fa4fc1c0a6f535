//! Tests of the `svm` binary as a user meets it. What programs mean is tested in `conformance/`.

mod bad_input;
mod building;
mod folder;
mod gnu_builds;
mod guides;
mod inspecting;
mod learners;
mod messages;
mod running;
mod testing;
mod threads;
