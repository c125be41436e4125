mod differential;
mod following;
mod generators;
mod manual;
mod proofs;
mod seeded;
mod suites;

/// Long runs spend a quarter of their time in the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
