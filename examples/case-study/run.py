"""The case study of Chen, Zhou, Nakajima and He, from its first cohort to its MTC."""

import tempfile
from pathlib import Path

import tablegen

HERE = Path(__file__).parent
PROTOCOL = HERE.parent.parent / "protocols" / "case-study.toml"

header, *cohorts = (HERE / "trial.csv").read_text(encoding="utf-8").splitlines()
with tempfile.TemporaryDirectory() as folder:
    so_far = Path(folder, "so-far.csv")
    for count in range(len(cohorts) + 1):
        so_far.write_text("\n".join([header, *cohorts[:count]]), encoding="utf-8")
        print(f"After {count} cohorts: {tablegen.next_cohort(PROTOCOL, so_far)['explanation']}\n")

result = tablegen.select(PROTOCOL, HERE / "trial.csv")
print(result["explanation"])
print(result["estimates"][["combination", "patients", "dlts", "isotonic"]])
