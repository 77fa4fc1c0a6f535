//! Tests of the `svm` binary as a user meets it. What programs mean is tested in `conformance/`.

mod bad_input;
mod building;
mod documenting;
mod folder;
mod formatting;
mod gnu_builds;
mod guides;
mod inspecting;
mod language_server;
mod large_choices;
mod learners;
mod limits;
mod linking;
mod messages;
mod recursive_iterators;
mod running;
mod sather_01;
mod sather_k;
mod scarcity;
mod testing;
mod threads;
