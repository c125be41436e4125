mod differential;
mod generators;
mod manual;
mod proofs;
mod seeded;
mod suites;
