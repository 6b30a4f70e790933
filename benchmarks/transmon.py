"""Count how often the transmon's warning is right, against five levels, on 300 seeded designs.

It stops at a design that is off by more than 0.01 with no warning. Run it with PYTHONPATH=tests.
"""

from transmon_trials import outcomes

if __name__ == "__main__":
    counts, needless = outcomes(range(300))
    print("| pulses | within 0.01, silent | within 0.01, warned | further off, warned |")
    for kind in sorted({kind for kind, _ in counts}):
        row = [counts[kind, outcome] for outcome in ("silent", "warned", "wrong")]
        print("|", " | ".join(map(str, [kind, *row])), "|")
    print(f"Needless warnings: {sum(needless)} of {len(needless)} gentle low cuts within 0.003")
    assert len(counts) == 6 * 3, "each kind of pulse should have each outcome"
    assert len(needless) > 30 and sum(needless) <= 2
