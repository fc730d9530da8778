"""Fits the VPP's correction to ORC certificates, and checks it on designs left out.

    python benchmarks/physics_designs.py TABLE.csv [--every N] [--cache FILE] [--write]

TABLE.csv has a row a design, from the certificates in jieter/orc-data: type, loa_m, beam_m,
draft_m, displacement_kg, main_m2, genoa_m2, spinnaker_m2, spinnaker_asym_m2, crew_kg, and for each
wind beat_angle@W, beat_vmg@W, ANGLE@W and run_vmg@W. Each design is judged by a fit without it and
its sisters: those of the same make and number, or with nearly the same length and beam.
"""

import argparse
import csv
import json
import pickle
import re
from pathlib import Path

import numpy as np

from advisor.planning.physics import correction
from advisor.planning.physics.boat import build_boat
from advisor.planning.physics.correction import ANGLES_DEG, WINDS_KN, Regression
from advisor.planning.physics.spec import BoatSpec
from advisor.planning.physics.vpp import predict

CREDIT = "Fitted to ORC certificates, as gathered by github.com/jieter/orc-data (MIT licence)."
TRACK_DEG = np.array([34, 37, 40, 43, 46, 49, *ANGLES_DEG[:-1], 142, 150, 160, 170, 180])
MODES, RIDGE, QUADRATIC_RIDGE = 10, 1.0, 50.0
HUBER = 0.025  # a design with a greater error than this counts for less: some rows are wrong
SISTER_LENGTH, SISTER_BEAM = 0.015, 0.03
SPARSE_EVERY = 9  # of the designs, to try without beam and draft


def boat_of(design, whole=True):
    sizes = {key: float(value) for key, value in design.items() if key != "type" and value}
    kites = {"symmetric": sizes["spinnaker_m2"], "asymmetric": sizes["spinnaker_asym_m2"]}
    kind = max(kites, key=kites.get)
    hull = {"length_m": sizes["loa_m"], "displacement_kg": sizes["displacement_kg"]}
    hull |= {key: sizes[key] for key in ("beam_m", "draft_m") if whole}
    sails = {"main_m2": sizes["main_m2"], "jib_m2": sizes["genoa_m2"]}
    sails |= {"spinnaker_m2": kites[kind], "spinnaker": kind}
    crew = {"weight_kg": sizes["crew_kg"]} if whole else {}
    return build_boat(BoatSpec(hull=hull, sails=sails, crew=crew), design["type"])


def rated(design):
    rows = ("beat_vmg", *(f"{deg:g}" for deg in ANGLES_DEG), "run_vmg", "beat_angle")
    return np.array([[float(design[f"{row}@{kn:g}"]) for kn in WINDS_KN] for row in rows])


def sisters(designs):
    names = [re.sub(r"[^a-z\d]", "", design["type"].lower()) for design in designs]
    stems = np.array([re.match(r"\d*\D*\d*", name)[0] for name in names])
    length, beam = (np.log([float(d[key]) for d in designs]) for key in ("loa_m", "beam_m"))
    alike = (abs(length - length[:, None]) < SISTER_LENGTH) & (
        abs(beam - beam[:, None]) < SISTER_BEAM
    )
    return alike | (stems == stems[:, None])


def fitted(shapes, rigs, outputs):
    """Reduced-rank ridge regression, with Huber's weights by design."""
    variances, axes = np.linalg.eigh(np.cov(shapes.T))
    whitening, mean = axes / np.sqrt(variances), shapes.mean(axis=0)
    least, most = np.percentile(shapes, [0.25, 99.75], axis=0)
    fit = Regression(
        credit=CREDIT,
        designs=len(shapes),
        least=least,
        most=most,
        mean=mean,
        whitening=whitening.tolist(),
        usual_distance=np.percentile(np.linalg.norm((shapes - mean) @ whitening, axis=1), 99),
        weights=[],
        modes=[],
    )
    terms = fit.terms(shapes, rigs)
    ridge = np.full(terms.shape[1], QUADRATIC_RIDGE)
    ridge[0], ridge[1 : 1 + rigs.shape[1] + shapes.shape[1]] = 0, RIDGE
    trust = np.ones(len(terms))
    for _ in range(4):
        weights = np.linalg.solve(
            terms.T * trust @ terms + np.diag(ridge), terms.T * trust @ outputs
        )
        trust = np.minimum(HUBER / np.sqrt(((terms @ weights - outputs) ** 2).mean(axis=1)), 1)
    explained = terms @ weights
    modes = np.linalg.eigh(explained.T @ explained)[1][:, -MODES:]
    return fit.model_copy(update={"weights": (weights @ modes).tolist(), "modes": modes.T.tolist()})


def errors_pct(polar, certificate):
    """By [row][wind]."""
    beats, runs = ([side(kn).vmg_kn for kn in WINDS_KN] for side in (polar.beat, polar.run))
    table = np.vstack([beats, polar.speed_kn(WINDS_KN, ANGLES_DEG[:, None]), runs])
    return 100 * (table / certificate[:-1] - 1)


def report(name, errors):
    size, rms = np.abs(errors), float(np.sqrt(np.mean(np.square(errors))))
    print(
        f"{name:32}{len(size):5} designs: mean {size.mean():.2f} %, beat {size[:, 0].mean():.2f}, "
        f"run {size[:, -1].mean():.2f}, rms {rms:.2f}. "
        f"Bias in 6 kn: beat {np.array(errors)[:, 0, 0].mean():+.1f}"
    )
    return round(rms, 2)


def modelled(designs, cache):
    if cache and cache.exists():
        return pickle.loads(cache.read_bytes())
    found = [
        [predict(boat_of(design, whole), WINDS_KN, TRACK_DEG) for design in some]
        for whole, some in ((True, designs), (False, designs[::SPARSE_EVERY]))
    ]
    if cache:
        cache.write_bytes(pickle.dumps(found))
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--every", type=int, default=2, help="use every Nth design")
    parser.add_argument("--cache", type=Path, help="keeps the force model's curves between runs")
    parser.add_argument("--write", action="store_true", help="renew the shipped fit")
    args = parser.parse_args()
    designs = list(csv.DictReader(args.table.read_text().splitlines()))[
        args.every - 1 :: args.every
    ]
    boats, certificates = [boat_of(d) for d in designs], np.array([rated(d) for d in designs])
    curves, sparse_curves = modelled(designs, args.cache)
    raw = np.array(
        [np.column_stack([correction.as_certificate(c) for c in each]) for each in curves]
    )
    outputs = np.hstack([np.log(certificates[:, :-1] / raw), np.radians(certificates[:, -1:])])
    shapes, rigs = (
        np.array([of(b) for b in boats]) for of in (correction.proportions, correction.rig_flags)
    )
    data = shapes, rigs, outputs.reshape(len(designs), -1)

    errors, unlike, sparse = [], [], []
    for number, related in enumerate(sisters(designs)):
        fit = fitted(*(part[~related] for part in data))
        found = correction.best_polar(boats[number], curves[number], fit)
        errors.append(errors_pct(found.polar, certificates[number]))
        unlike.append(bool(found.unlike))
        if number % SPARSE_EVERY == 0:
            boat, its_curves = (
                boat_of(designs[number], False),
                sparse_curves[number // SPARSE_EVERY],
            )
            polar = correction.best_polar(boat, its_curves, fit).polar
            sparse.append(errors_pct(polar, certificates[number]))
    errors, unlike = np.array(errors), np.array(unlike)
    print(f"A design has {sisters(designs).sum(axis=1).mean() - 1:.1f} sisters on average")
    report("The force model alone", 100 * (raw / certificates[:, :-1] - 1))
    report("Corrected, left out", errors)
    usual_pct = report("  like those fitted", errors[~unlike])
    report("  said to be unlike", errors[unlike])
    sparse_pct = report("  without beam, draft and crew", sparse)
    if args.write:
        fit = fitted(*data).model_dump()
        fit |= {"error_pct": usual_pct, "error_without_beam_and_draft_pct": sparse_pct}
        rounded = json.loads(json.dumps(fit), parse_float=lambda text: round(float(text), 5))
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in rounded.items())
        correction.FIT_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
