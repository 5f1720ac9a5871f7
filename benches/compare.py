#!/usr/bin/env python3
"""Measure freebound beside QuantLib, and rewrite the figures and the plot of docs/benchmarks-pricing.md.

Run it on an idle Linux machine: python3 benches/compare.py [SECTION...]
It builds freebound, and installs QuantLib with pip into target/quantlib. To compare the chain with another
build of freebound as well, set FREEBOUND_BASELINE to that program.
"""

from __future__ import annotations

import csv
import functools
import json
import math
import os
import platform
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "quantlib"
REQUIREMENT = "QuantLib==1.44"
MARKET = ROOT / "tests/data/market.csv"
DIVIDENDS = ROOT / "tests/data/cash_dividends.csv"
PAGE = ROOT / "docs/benchmarks-pricing.md"
PLOT = ROOT / "docs/error-against-time.svg"

TWO_TOLERANCES = ("1e-5", "1e-7")
DIVIDEND_TOLERANCE = 1e-6
# Loosest first.
TOLERANCES = [1e-2, *(float(f"{digit}e-{power}") for power in range(3, 10) for digit in (5, 2, 1))]
# The peer's grids for cash dividends, as (nodes, steps), cheapest first.
DIVIDEND_GRIDS = sorted(
    ((100 * 2**i, 100 * 2**j) for i in range(7) for j in range(9) if -2 <= j - i <= 4),
    key=lambda grid: grid[0] * grid[1],
)

Row = dict[str, str]
Engine = Callable[[Any, Any], Any]


@dataclass
class Timing:
    """Seconds a contract, and the RMS error in price units."""

    name: str
    seconds: float
    error: float


def enter_environment() -> None:
    """Start again under the Python of an environment that has QuantLib."""
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        return
    python = ENVIRONMENT / "bin" / "python"
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", REQUIREMENT]
    subprocess.run(install, check=True)
    os.execv(python, [str(python), *sys.argv])


def output(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def rms_error(prices: Sequence[float], rows: Sequence[Row]) -> float:
    squares = [(price - float(row["expected"])) ** 2 for price, row in zip(prices, rows, strict=True)]
    return math.sqrt(sum(squares) / len(squares))


class Freebound:
    """The release builds of the command and of the benchmark programs."""

    def __init__(self) -> None:
        targets = ["--bin", "freebound", "--bench", "pricing"]
        messages = output("cargo", "build", "--release", "--message-format=json-render-diagnostics", *targets)
        built = [json.loads(line) for line in messages.splitlines()]
        self.programs = {
            item["target"]["name"]: item["executable"] for item in built if item.get("executable")
        }

    def measure(self, mode: str, tolerance: float, threads: int = 1, file: Path = MARKET) -> Any:
        return json.loads(output(self.programs["pricing"], mode, str(tolerance), str(threads), file))

    def timing(self, tolerance: float, file: Path = MARKET, mode: str = "batch") -> Timing:
        result = self.measure(mode, tolerance, file=file)
        return Timing(
            f"{tolerance:.0e}".replace("-0", "-"),
            result["seconds"],
            rms_error(result["prices"], read_rows(file)),
        )


def run_command(program: str, *arguments: str | Path) -> tuple[float, float]:
    """Processor seconds and peak resident megabytes of a whole command, on one thread."""
    before, peak = resource.getrusage(resource.RUSAGE_CHILDREN), 0
    command = [program, *arguments, "--format", "csv", "--threads", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        # getrusage would count this script's own memory too, which the child has until its exec.
        while process.poll() is None:
            mark = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
            peak = max(peak, int(mark[1]) if mark else 0)
            time.sleep(0.01)
    if process.returncode != 0:
        sys.exit(f"{command} ended with status {process.returncode}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak / 1024


def peer_option(row: Row, engine: Engine) -> Any:
    """The row as a QuantLib option with its engine, under a day count that makes its times whole days."""
    import QuantLib as ql

    today = ql.Date(1, 1, 2020)
    ql.Settings.instance().evaluationDate = today
    dividends = [[float(part) for part in pair.split(":")] for pair in row.get("cash_dividends", "").split()]
    times = [float(row["expiry"]), *(when for when, _ in dividends)]
    year = next(days for days in (360, 365) if all(abs(t * days - round(t * days)) < 1e-9 for t in times))
    count = ql.Actual360() if year == 360 else ql.Actual365Fixed()
    expiry, *dates = (today + round(t * year) for t in times)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(float(row["spot"]))),
        ql.YieldTermStructureHandle(ql.FlatForward(today, float(row["dividend_yield"]), count)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, float(row["rate"]), count)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), float(row["volatility"]), count)
        ),
    )
    side = ql.Option.Put if row["type"] == "put" else ql.Option.Call
    option = ql.VanillaOption(
        ql.PlainVanillaPayoff(side, float(row["strike"])), ql.AmericanExercise(today, expiry)
    )
    option.setPricingEngine(engine(process, ql.DividendVector(dates, [amount for _, amount in dividends])))
    return option


def integral_engine(scheme: str) -> Engine:
    import QuantLib as ql

    return lambda process, _: ql.QdFpAmericanEngine(process, getattr(ql.QdFpAmericanEngine, scheme)())


def difference_engine(nodes: int, steps: int) -> Engine:
    import QuantLib as ql

    return lambda process, dividends: ql.FdBlackScholesVanillaEngine(process, dividends, steps, nodes)


def fastest_pass(calls: Sequence[Callable[[], object]], budget: float) -> float:
    began, best = time.perf_counter(), math.inf
    while best == math.inf or time.perf_counter() - began < budget:
        start = time.thread_time()
        for call in calls:
            call()
        best = min(best, time.thread_time() - start)
    return best


def time_peer(name: str, rows: Sequence[Row], engine: Engine, budget: float) -> Timing:
    """Only the calculation counts: not the set-up, nor the cost of a call from Python."""
    options = [peer_option(row, engine) for row in rows]
    calculating = fastest_pass([option.recalculate for option in options], budget)
    calling = fastest_pass([option.NPV for option in options], 0.002)
    return Timing(
        name, (calculating - calling) / len(rows), rms_error([option.NPV() for option in options], rows)
    )


def table(header: str, rows: Iterable[Sequence[str]]) -> str:
    names = header.split(" | ")
    lines = [names, ["---", *["---:"] * (len(names) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def figure(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}'):,.{max(0, 2 - math.floor(math.log10(value)))}f}"


def micros(seconds: float) -> str:
    return figure(1e6 * seconds)


def compare_with_peers(product: Freebound, ours: Sequence[Timing], peers: Sequence[Timing]) -> str:
    rows = []
    for peer in peers:
        match = next((timing for timing in ours if timing.error <= peer.error), None)
        cells = ["not reached", "-", "-", "-", "-"]
        if match:
            alone = product.measure("latency", float(match.name))["seconds"]
            ratios = [f"**{figure(peer.seconds / match.seconds)}**", figure(peer.seconds / alone)]
            cells = [match.name, f"{match.error:.1e}", micros(match.seconds), *ratios]
        rows.append([peer.name, f"{peer.error:.1e}", micros(peer.seconds), *cells])
    return table(
        "peer | its RMS error | its µs | our tolerance | our RMS error | our µs | speed-up | one at a time",
        rows,
    )


def compare_on_dividends(product: Freebound, folder: Path) -> str:
    contracts = read_rows(DIVIDENDS)

    @functools.cache
    def is_within(index: int, nodes: int, steps: int) -> bool:
        price = peer_option(contracts[index], difference_engine(nodes, steps)).NPV()
        return rms_error([price], [contracts[index]]) <= DIVIDEND_TOLERANCE * float(
            contracts[index]["strike"]
        )

    def cheapest_grid(indices: Sequence[int]) -> tuple[int, int]:
        """Errors in space and in time may cancel by chance, so the grid must hold with either doubled."""
        return next(
            (n, s)
            for n, s in DIVIDEND_GRIDS
            if all(is_within(i, *grid) for grid in [(n, s), (2 * n, s), (n, 2 * s)] for i in indices)
        )

    rows, totals = [], [0.0, 0.0]
    for index, contract in enumerate(contracts):
        nodes, steps = cheapest_grid([index])
        peer = time_peer(f"{nodes} × {steps}", [contract], difference_engine(nodes, steps), 1)
        file = folder / "dividend.csv"
        file.write_text(f"{','.join(contract)}\n{','.join(contract.values())}\n")
        ours, strike = product.timing(DIVIDEND_TOLERANCE, file), float(contract["strike"])
        totals = [totals[0] + peer.seconds, totals[1] + ours.seconds]
        amounts = [pair.partition(":")[2] for pair in contract["cash_dividends"].split()]
        name = f"{contract['type']} at {strike:g}; {', '.join(amounts)}"
        cells = [text for t in (peer, ours) for text in (f"{t.error / strike:.1e}", figure(1e3 * t.seconds))]
        rows.append([name, peer.name, *cells, figure(peer.seconds / ours.seconds)])
    theirs, own = (figure(1e3 * seconds) for seconds in totals)
    rows.append(["all five", "each its own", "", theirs, "", own, f"**{figure(totals[0] / totals[1])}**"])

    nodes, steps = cheapest_grid(range(len(contracts)))
    common = len(contracts) * time_peer("", contracts, difference_engine(nodes, steps), 0).seconds
    rows.append(
        [
            "all five",
            f"{nodes} × {steps}",
            "",
            figure(1e3 * common),
            "",
            own,
            f"**{figure(common / totals[1])}**",
        ]
    )
    return table(
        "contract; dividends | peer's grid | its error | its ms | our error | our ms | speed-up", rows
    )


def compare_modes(product: Freebound) -> str:
    modes = {
        "batch": "prices in a batch",
        "greeks": "with Greeks",
        "implied": "implied volatilities",
        "latency": "prices one at a time",
        "portable": "a batch without AVX",
        "corrections": "a batch by the corrections",
    }
    times = {mode: [product.measure(mode, float(each))["seconds"] for each in TWO_TOLERANCES] for mode in modes}
    rows = []
    for mode, name in modes.items():
        pairs = zip(times[mode], times["batch"], strict=True)
        rows.append([name, *(cell for own, base in pairs for cell in (micros(own), figure(own / base)))])
    return table("work | µs at 1e-5 | times the first row | µs at 1e-7 | times the first row", rows)


def write_chain(file: Path) -> None:
    """A put and a call at 60 strikes and 12 expiries, with a smile, quarterly dividends and a rate curve."""
    spot, rate = 97.07, "0.0822:0.0471 0.2493:0.0461 0.4986:0.0441 1:0.0419 2:0.0397"
    dividends = " ".join(f"{(8 + 91 * quarter) / 365:.6f}:0.52" for quarter in range(8))
    lines = ["type,spot,strike,rate,volatility,expiry,cash_dividends"]
    for days in (7, 14, 21, 35, 63, 91, 126, 182, 273, 364, 546, 728):
        for strike in range(50, 170, 2):
            x = 3.2 * math.log(strike / spot) / math.sqrt(days / 365)
            smile = 0.25 * math.sqrt((1 - 0.6 * x + math.hypot(x - 0.6, 0.8)) / 2)
            for kind, volatility in (("call", smile), ("put", smile + 0.002)):
                lines.append(f"{kind},{spot},{strike},{rate},{volatility:.6f},{days / 365:.6f},{dividends}")
    file.write_text("\n".join(lines) + "\n")


def run_chain(product: Freebound, folder: Path) -> str:
    program, baseline = product.programs["freebound"], os.environ.get("FREEBOUND_BASELINE")
    chain, quotes, rows = folder / "chain.csv", folder / "quotes.csv", []
    write_chain(chain)
    quotes.write_text(output(program, "price", chain, "--format", "csv"))
    for tolerance in TWO_TOLERANCES:
        commands = [("price", chain), ("price", chain, "--greeks"), ("implied", quotes)]
        prices, *others = (
            min(run_command(program, *command, "--tolerance", tolerance)[0] for _ in range(3))
            for command in commands
        )
        cells = ["-", "-"]
        if baseline:
            before = run_command(baseline, "price", chain, "--tolerance", tolerance)[0]
            cells = [figure(before), f"**{figure(before / prices)}**"]
        rows.append([tolerance, figure(prices), *(figure(other / prices) for other in others), *cells])
    return table(
        "tolerance | seconds | with Greeks, times that | implied, times that | baseline, seconds | speed-up", rows
    )


def run_large_files(product: Freebound, folder: Path) -> str:
    market, draw, rows = read_rows(MARKET), random.Random(1), []
    for count in (100_000, 1_000_000):
        file = folder / "book.csv"
        with file.open("w") as book:
            book.write("type,spot,strike,rate,dividend_yield,volatility,expiry\n")
            for index in range(count):
                row = market[index % len(market)]
                volatility = float(row["volatility"]) * draw.uniform(0.99, 1.01)
                terms = ",".join(row[name] for name in ("type", "spot", "strike", "rate", "dividend_yield"))
                book.write(f"{terms},{volatility:.12f},{row['expiry']}\n")
        for tolerance in TWO_TOLERANCES:
            seconds, megabytes = run_command(product.programs["freebound"], "price", file, "--tolerance", tolerance)
            rows.append([f"{count:,}", tolerance, figure(seconds), f"{megabytes:.0f}"])
    return table("rows | tolerance | seconds | peak memory, MB", rows)


def plot(series: Sequence[tuple[str, str, Sequence[Timing]]]) -> str:
    """Error against time on logarithmic axes; each series is a name, a colour and its points."""
    left, right, top, bottom = 70, 670, 25, 400
    points = [timing for _, _, timings in series for timing in timings]
    times, errors = [math.log10(1e6 * p.seconds) for p in points], [math.log10(p.error) for p in points]
    xs, ys = (range(math.floor(min(logs)), math.ceil(max(logs)) + 1) for logs in (times, errors))

    def place(log_time: float, log_error: float) -> tuple[int, int]:
        across, up = (log_time - xs[0]) / (xs[-1] - xs[0]), (log_error - ys[0]) / (ys[-1] - ys[0])
        return round(left + across * (right - left)), round(bottom - up * (bottom - top))

    def text(x: int, y: int, words: str, more: str = "") -> str:
        return f'<text x="{x}" y="{y}" {more}>{words}</text>'

    middle = 'text-anchor="middle"'
    parts = ['<rect width="740" height="450" fill="white"/>']
    for power in xs:
        x, _ = place(power, ys[0])
        parts += [
            f'<path d="M{x} {top}V{bottom}" stroke="#ddd"/>',
            text(x, bottom + 18, f"{10**power:,}", middle),
        ]
    for power in ys:
        _, y = place(xs[0], power)
        parts += [
            f'<path d="M{left} {y}H{right}" stroke="#ddd"/>',
            text(left - 8, y + 4, f"1e{power}", 'text-anchor="end"'),
        ]
    parts.append(text((left + right) // 2, bottom + 40, "microseconds a contract, one thread", middle))
    parts.append(
        text(-(top + bottom) // 2, 18, "RMS price error (strike 100)", f'{middle} transform="rotate(-90)"')
    )
    for index, (name, colour, timings) in enumerate(series):
        spots = [place(math.log10(1e6 * timing.seconds), math.log10(timing.error)) for timing in timings]
        line = " ".join(f"{x},{y}" for x, y in spots)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        for timing, (x, y), following in zip(timings, spots, [*spots[1:], (0, 0)], strict=True):
            parts.append(f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>')
            if math.dist((x, y), following) > 15:
                parts.append(text(x + 7, y - 6, timing.name, f'fill="{colour}" font-size="11"'))
        parts.append(text(left + 8, top + 15 + 16 * index, name, f'fill="{colour}"'))
    font = 'font-family="sans-serif" font-size="13"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 450" {font}>'
    return "\n".join([opening, *parts, "</svg>\n"])


def describe_machine() -> str:
    import QuantLib as ql

    info = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", info)
    known = {"avx512f": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}
    vectors = next((name for flag, name in known.items() if flag in info.split()), "no vector unit known")
    compiler = " ".join(output("rustc", "--version").split()[:2])
    processor = model[1] if model else platform.machine()
    machine = f"{processor} ({os.cpu_count()} cores, {vectors})"
    return f"Measured on {machine}, with {compiler} and QuantLib {ql.__version__}."


def rewrite_page(blocks: dict[str, str]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, start, rest = page.partition(f"<!-- figures: {name} -->")
        _, end, after = rest.partition("<!-- end -->")
        if not end:
            sys.exit(f"{PAGE} has no markers for {name}")
        page = f"{before}{start}\n\n{block}\n\n{end}{after}"
    PAGE.write_text(page, encoding="utf-8")


def compare_and_plot(product: Freebound) -> str:
    market = read_rows(MARKET)
    ours = [product.timing(tolerance) for tolerance in TOLERANCES]
    schemes = {"high precision": "highPrecisionScheme", "accurate": "accurateScheme", "fast": "fastScheme"}
    integral = [time_peer(name, market, integral_engine(scheme), 3) for name, scheme in schemes.items()]
    grids = [(nodes, 2 * nodes) for nodes in (100, 200, 400, 800)]
    differences = [time_peer(f"{n} × {s}", market, difference_engine(n, s), 2) for n, s in grids]
    decades = [timing for timing in ours if timing.name.startswith("1") and float(timing.name) <= 1e-4]
    corrections = [product.timing(float(timing.name), mode="corrections") for timing in decades]
    series = [
        ("freebound, by tolerance", "#0b62b0", decades),
        ("freebound's corrections alone", "#2a8c55", corrections),
        ("QdFpAmericanEngine, by scheme", "#c2510a", integral),
        ("FdBlackScholesVanillaEngine, by grid", "#555555", differences),
    ]
    PLOT.write_text(plot(series), encoding="utf-8")
    peers = [replace(peer, name=f"`QdFpAmericanEngine`, {peer.name}") for peer in integral]
    peers += [replace(peer, name=f"`FdBlackScholesVanillaEngine`, {peer.name}") for peer in differences[-1:]]
    return compare_with_peers(product, ours, peers)


def main() -> None:
    sections: dict[str, Callable[[], str]] = {
        "machine": describe_machine,
        "peers": lambda: compare_and_plot(product),
        "dividends": lambda: compare_on_dividends(product, Path(folder)),
        "modes": lambda: compare_modes(product),
        "files": lambda: run_large_files(product, Path(folder)),
        "chain": lambda: run_chain(product, Path(folder)),
    }
    wanted = sys.argv[1:] or list(sections)
    if not set(wanted) <= set(sections):
        sys.exit(f"usage: compare.py [{' | '.join(sections)}]...")
    enter_environment()
    product, blocks = Freebound(), {}
    with tempfile.TemporaryDirectory() as folder:
        for name in wanted:
            blocks[name] = sections[name]()
            print(f"{blocks[name]}\n", flush=True)
    rewrite_page(blocks)


if __name__ == "__main__":
    main()
