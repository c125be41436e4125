mod generators;
mod manual;
mod seeded;
mod suites;
