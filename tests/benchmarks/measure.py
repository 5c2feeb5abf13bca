import statistics
import time


def timed(work, repeats=3):
    """The result, and the median time in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, statistics.median(times)


def seconds(value):
    return (
        f"{1000 * value:.3g} ms"
        if value < 1
        else f"{value:,.3g} s"
        if value < 1000
        else f"{value:,.0f} s"
    )


def faster(name, ours, baseline, target):
    ratio = baseline / ours
    print(
        f"| {name} | {seconds(ours)} | {seconds(baseline)} | {ratio:,.0f}× faster | {target:,}×: "
        f"{'met' if ratio >= target else 'MISSED'} |",
        flush=True,
    )


def within(name, ours, baseline, target):
    ratio = ours / baseline
    print(
        f"| {name} | {seconds(ours)} | {seconds(baseline)} | {ratio:.2f}× | at most {target}×: "
        f"{'met' if ratio <= target else 'MISSED'} |",
        flush=True,
    )
