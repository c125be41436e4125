//! Data for the workloads under `workloads/`, as N-Triples. Equal arguments give equal files.

use std::io::{self, Write};

pub(crate) const EX: &str = "http://example.org/";
const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const INTEGER: &str = "<http://www.w3.org/2001/XMLSchema#integer>";

/// About nine triples a person. Each has a `crm` record. Half also have a `shop` record with the
/// same email, and half of those a `desk` record that shares only the shop record's phone.
pub fn people(count: usize, out: impl Write) -> io::Result<()> {
    let sources = |person: usize| &["crm", "shop", "desk"][..[3, 2, 1, 1][person % 4]];
    let mut out = Triples(out);
    for person in 0..count {
        let [crm, shop, desk] = ["crm", "shop", "desk"].map(|source| format!("{source}/{person}"));
        let (email, phone) = (format!("p{person}@example.org"), format!("+1-555-{person:08}"));
        for record in [&crm, &shop, &desk].into_iter().take(sources(person).len()) {
            out.member(record, "Person")?;
            out.text(record, "name", &format!("Person {person}"))?;
            if scatter(person, 50) == 0 {
                out.text(record, "email", "none@example.org")?;
            }
        }
        let friend = scatter(person, count);
        let friends_source = sources(friend)[person % sources(friend).len()];
        out.text(&crm, "email", &email)?;
        out.link(&crm, "city", &format!("city/{}", person % 500))?;
        out.link(&crm, "knows", &format!("{friends_source}/{friend}"))?;
        if sources(person).contains(&"shop") {
            out.text(&shop, "email", &email)?;
            out.text(&shop, "phone", &phone)?;
            out.number(&shop, "spent", 1 + scatter(person, 999))?;
        }
        if sources(person).contains(&"desk") {
            out.text(&desk, "phone", &phone)?;
            out.link(&desk, "ticket", &format!("ticket/{person}"))?;
        }
    }
    out.0.flush()
}

/// About 4,000 triples a department. What a university holds does not depend on their number.
pub fn universities(count: usize, departments: usize, out: impl Write) -> io::Result<()> {
    let mut out = Triples(out);
    for university in 0..count {
        out.member(&format!("university{university}"), "University")?;
        for number in 0..departments {
            department(university, &format!("{university}-{number}"), &mut out)?;
        }
    }
    out.0.flush()
}

fn department(university: usize, id: &str, out: &mut Triples<impl Write>) -> io::Result<()> {
    const TEACHERS: usize = 40;
    const STUDENTS: usize = 600;
    let name = |kind: &str, number: usize| format!("{kind}{id}-{number}");
    let department = format!("department{id}");
    out.member(&department, "Department")?;
    out.link(&department, "partOf", &format!("university{university}"))?;
    for lab in (0..10).map(|number| name("lab", number)) {
        out.member(&lab, "Lab")?;
        out.link(&lab, "partOf", &department)?;
    }
    for number in 0..TEACHERS {
        let (teacher, course) = (name("teacher", number), name("course", number));
        out.member(&teacher, ["Professor", "Lecturer"][number % 2])?;
        out.text(&teacher, "name", &teacher)?;
        out.link(&teacher, if number == 0 { "leads" } else { "worksFor" }, &department)?;
        out.link(&teacher, "teaches", &course)?;
        out.member(&course, ["Seminar", "Course"][number % 2])?;
    }
    for number in 0..STUDENTS {
        let student = name("student", number);
        out.text(&student, "name", &student)?;
        out.link(&student, "memberOf", &department)?;
        for term in 0..3 {
            let course = (scatter(number, TEACHERS) + 7 * term) % TEACHERS;
            out.link(&student, "takes", &name("course", course))?;
        }
        if number % 4 == 0 {
            out.member(&student, "Postgraduate")?;
            out.link(&student, "adviser", &name("teacher", number / 4 % TEACHERS))?;
            let first_university = university + scatter(number, 3);
            out.link(&student, "graduatedFrom", &format!("university{first_university}"))?;
        } else {
            out.member(&student, "Undergraduate")?;
        }
    }
    Ok(())
}

/// A number below `bound` that looks random, by Fibonacci hashing.
fn scatter(seed: usize, bound: usize) -> usize {
    ((seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % bound
}

/// Writes triples whose names are all in [`EX`].
pub(crate) struct Triples<W>(pub W);

impl<W: Write> Triples<W> {
    pub fn member(&mut self, subject: &str, class: &str) -> io::Result<()> {
        writeln!(self.0, "<{EX}{subject}> {TYPE} <{EX}{class}> .")
    }

    pub fn link(&mut self, subject: &str, property: &str, object: &str) -> io::Result<()> {
        writeln!(self.0, "<{EX}{subject}> <{EX}{property}> <{EX}{object}> .")
    }

    pub fn text(&mut self, subject: &str, property: &str, text: &str) -> io::Result<()> {
        writeln!(self.0, "<{EX}{subject}> <{EX}{property}> \"{text}\" .")
    }

    pub fn number(&mut self, subject: &str, property: &str, number: usize) -> io::Result<()> {
        writeln!(self.0, "<{EX}{subject}> <{EX}{property}> \"{number}\"^^{INTEGER} .")
    }
}
