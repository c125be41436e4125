//! Each stage of a query by itself, on generated data.

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use sparinfer::QueryOptions;
use sparinfer_bench::{Fingerprint, Shape, Workload, generate, load, read_queries};
use std::fs::File;
use std::io::{self, BufWriter};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn university(criterion: &mut Criterion) {
    stages(criterion, "university", |file| generate::universities(2, 10, file));
}

fn people(criterion: &mut Criterion) {
    stages(criterion, "people", |file| generate::people(10_000, file));
}

fn stages(criterion: &mut Criterion, name: &str, generate: fn(BufWriter<&File>) -> io::Result<()>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    generate(BufWriter::new(file.as_file())).unwrap();
    let workload = Workload { folder: Workload::own_folder(name), data: file.path().into() };
    let store = load(&workload.data).unwrap();
    let cold_engine = || workload.engine(&store).unwrap();
    let (engine, options) = (cold_engine(), QueryOptions::default());

    let mut group = criterion.benchmark_group(name);
    group.bench_function("load", |run| run.iter_with_large_drop(|| load(&workload.data).unwrap()));
    group.bench_function("compile", |run| run.iter(cold_engine));
    for query in read_queries(&workload.folder, |_| Ok(Fingerprint::default())).unwrap() {
        let id = |stage| BenchmarkId::new(stage, &query.name);
        group.bench_function(id("parse"), |run| {
            run.iter(|| sparinfer_syntax::parse_query(&query.reasoning, None).unwrap());
        });
        group.bench_function(id("prepare"), |run| {
            run.iter(|| engine.prepare(&query.reasoning, &options).unwrap());
        });
        group.bench_function(id("cold"), |run| {
            run.iter_batched_ref(
                cold_engine,
                |engine| query.ask(engine).unwrap(),
                BatchSize::PerIteration,
            );
        });
        group.bench_function(id("warm"), |run| run.iter(|| query.ask(&engine).unwrap()));
    }
}

/// Where the cost is linear, the throughput is the same at both sizes.
fn shapes(criterion: &mut Criterion) {
    let shapes: [(_, fn(_) -> _); 3] =
        [("hub", Shape::hub), ("chain", Shape::chain), ("classes", Shape::classes)];
    for (name, make) in shapes {
        let mut group = criterion.benchmark_group(name);
        for size in [2_000, 20_000] {
            let shape = make(size).unwrap();
            group.throughput(Throughput::Elements(size as u64));
            for query in &shape.queries {
                group.bench_function(BenchmarkId::new(&query.name, size), |run| {
                    let ask = || query.ask(&shape.engine().unwrap()).unwrap();
                    query.check(&ask()).unwrap();
                    run.iter(ask);
                });
            }
        }
    }
}

criterion_group! {
    name = parts;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(1));
    targets = university, people, shapes
}
criterion_main!(parts);
