#!/bin/sh
# Runs `check`, and one sum, on public data. Usage: check-data.sh BINARY DATA
# DATA holds brick-shacl/, contradictions/ (OWL 2 RL inconsistency tests), lubm/ and people/.
set -eu
binary=$1 data=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Takes the exit status, a line that the report must have, and the arguments.
expect() {
    wanted=$1 line=$2 status=0
    shift 2
    "$binary" check "$@" >"$scratch/report" || status=$?
    if [ "$status" != "$wanted" ] || ! grep -qF -- "$line" "$scratch/report"; then
        cat "$scratch/report"
        echo "check $*: wanted status $wanted and \"$line\", got status $status" >&2
        exit 1
    fi
}

for file in "$data"/contradictions/*.ttl; do
    expect 1 "($(sed -n '1s/.* rule \(.*\)\.$/\1/p' "$file"))" --ontology "$file"
done

expect 0 "Contradictions: none" --data "$data/lubm/lubm1.nt.gz" --ontology "$data/lubm/ontology.ttl"

python3 "$data/people/generate.py" 10000 "$scratch/people.nt" >/dev/null
sed 's/; virtrdf:nullIFPValue "none@example.org"//' "$data/people/ontology.ttl" >"$scratch/keys.ttl"
expect 1 'nullIFPValue> "none@example.org" .' --data "$scratch/people.nt" --ontology "$scratch/keys.ttl" --limit 1
grep nullIFPValue "$scratch/report" >>"$scratch/keys.ttl"
expect 0 "No findings." --data "$scratch/people.nt" --ontology "$scratch/keys.ttl"

# Brick copies values along rdfs:subPropertyOf+, which would double them if it saw reflexive triples.
watts=$("$binary" query --data "$data/brick-shacl/examples.nt.gz" --ontology "$data/brick-shacl/ontology.ttl.gz" \
    --results-format csv --query 'PREFIX brick: <https://brickschema.org/schema/Brick#>
        SELECT (SUM(?watts) AS ?sum) { [] brick:ratedPowerOutput/brick:value ?watts }' 2>/dev/null | tail -n 1 | tr -d '\r')
[ "$watts" = 1500 ] || { echo "the solar panels add up to $watts, not 1500" >&2; exit 1; }
echo "check is right on all of $data"
