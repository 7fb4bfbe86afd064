"""ppm report: what the page says, what it survives, and how a browser lays it out."""

import contextlib
import html
import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import BUILD


def page_of(ppm, *words):
    return ppm("report", *words).out


def plain(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def findings(page):
    return plain(re.search(r'<section id="findings">(.*?)</section>', page, re.S)[1])


def headings(page):
    return [plain(heading) for heading in re.findall(r"<h2>(.*?)</h2>", page)]


def commands(page):
    return [plain(line) for line in re.findall(r'<code class="command">(.*?)</code>', page, re.S)]


def curves(svg):
    return re.findall(r" d='([^']*)'", svg)


def test_report_of_the_delayed_herd(ppm):
    page = page_of(ppm, "herd-delay.ppm")
    assert headings(page) == [
        "Findings",
        "Equations",
        "Jacobian",
        "Parameters and initial values",
        "Equilibria",
        "Trajectories",
        "Bifurcations in g1",
        "The critical delay τ",
        "Yield against g1",
    ]
    assert "tau = 4.018507" in findings(page) and "x1 = 0.1199421" in findings(page)
    assert "<math" in page and page.count("<svg") >= 3 and len(page.encode()) < 2e6
    assert "://" not in page and "<script" not in page and 'class="problem"' not in page
    ids = re.findall(r""" id=["']([^"']+)""", page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r"""href=["']#([^"']+)""", page)) <= set(ids)


def test_report_commands_redraw_its_figures(ppm):
    name = ppm.write((ppm.folder / "herd-control.ppm").read_text(), "it's a $model.ppm")
    page = page_of(ppm, name, "--set", "g2=0.1")
    pictures = re.findall(r"<svg.*?</svg>", page, re.S)
    for command in commands(page):
        ppm.program("sh", "-c", command, env={"PATH": f"{BUILD}:{os.environ['PATH']}"})
        if "--plot" in command:
            # Alone, a figure has a title, which moves everything down but not across.
            ours, theirs = pictures.pop(0), (ppm.folder / "figure.svg").read_text()
            across = [re.findall(r"[ML]([\d.]+),", " ".join(curves(svg))) for svg in (ours, theirs)]
            assert [*map(float, across[0])] == pytest.approx([*map(float, across[1])], abs=0.1)
    assert not pictures
    assert "With and without control" in headings(page)


def test_report_assumes_ranges_for_a_delay_and_an_effort(ppm):
    ppm.write("""
        state x = 0.5
        param tau = 1, E = 0.5
        x' = x*(1 - x(t - tau))
        harvest catch from x = E*x
    """)
    found = findings(page_of(ppm, "m.ppm"))
    assert "tau = 3.141593" in found  # pi/(2*(1 - E))
    assert "yield is 0.25, at E = 0.5" in found


def test_report_leaves_out_what_does_not_apply(ppm):
    page = page_of(ppm, "pulse-fishing.ppm")
    assert headings(page)[4:] == ["Trajectories", "Long-run behaviour against p"]
    assert 'class="problem"' not in page


def test_report_of_a_map_has_its_orbit_diagram(ppm):
    page = page_of(ppm, "holling4-map.ppm")
    assert "between a = 1 and 3" in findings(page)
    assert re.findall(r"--measure (\w+)", " ".join(commands(page))) == ["orbit", "lyapunov"]
    assert len(page.encode()) < 2e6


def test_report_keeps_the_rest_when_a_part_fails(ppm):
    result = ppm("report", ppm.write("state x = 2\nx' = x*(x - 1)\nclaim stable x = 1\n"))
    assert "grows without bound, at t = 0.693147" in findings(result.out)  # log 2
    assert "trajectories is incomplete" in result.err
    assert "x = 0 is a stable node" in findings(result.out)
    assert "The claim on line 3 fails" in findings(result.out)
    assert "The run stopped early" in result.out


def test_report_ends_a_part_that_runs_out_of_time(ppm):
    ppm.write("state x = 1 in real, y = 0 in real\nx' = y\ny' = -x\nuntil 1e8\n")
    result = ppm("report", "m.ppm", "--budget", 1)
    assert "Trajectories. This part is incomplete: it ran out of its 1 s" in findings(result.out)
    assert result.out.endswith("</html>\n")


def start_report(ppm, *words, **environment):
    return subprocess.Popen(
        [BUILD / "ppm", "report", *words],
        cwd=ppm.folder,
        env=ppm.environment | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def descendants(pid):
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return []
    return [each for child in map(int, children) for each in (child, *descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def send(pids, number):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


ENDLESS = "state x = 1 in real, y = 0 in real\nx' = y\ny' = -k*x\nuntil 1e8\nparam k = 1"


def test_report_is_the_same_when_it_is_paused(ppm):
    ppm.write(ENDLESS + " in [1, 2]\n")
    words = "m.ppm", "--budget", "0.3"
    page = ppm("report", *words).out
    assert "ran out of its 0.3 s" in page
    with start_report(ppm, *words, "-o", "r.html") as report:
        while report.poll() is None:
            paused = descendants(report.pid)
            send(paused, signal.SIGSTOP)
            time.sleep(0.4 if paused else 0)
            send(paused, signal.SIGCONT)
            time.sleep(0.2 if paused else 0.002)
    assert (ppm.folder / "r.html").read_text(encoding="utf-8").splitlines() == page.splitlines()


def test_report_gives_what_quick_parts_leave_to_a_slow_one(ppm):
    ranges = "".join(f"param a{i} = 0 in [0, 1]\n" for i in range(10))
    ppm.write(f"{ENDLESS}\n{ranges}")
    result = ppm("report", "m.ppm", "--budget", 0.5, env={"PATH": "/nonexistent"})
    assert "trajectories is incomplete: it ran out of its 0.5 s" in result.err


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_report_takes_its_children_and_theirs_with_it(ppm, number):
    gnuplot = ppm.folder / ppm.write("#!/bin/sh\n: > started\nexec sleep 100\n", "gnuplot")
    gnuplot.chmod(0o755)
    path = f"{ppm.folder}:{os.environ['PATH']}"
    with start_report(ppm, ppm.write(ENDLESS + "\n"), "--budget", "100", PATH=path) as report:
        try:
            wait_for((ppm.folder / "started").exists)
            family = descendants(report.pid)
        finally:
            report.send_signal(number)
    assert len(family) >= 3  # the run, the part that draws, and its gnuplot
    wait_for(lambda: not any(map(is_running, family)))


def test_report_says_when_the_limit_on_processor_time_cuts_in(ppm):
    line = f'ulimit -S -t 2; "$0" report {ppm.write(ENDLESS)} --budget 100'
    result = ppm.program("sh", "-c", line, BUILD / "ppm")
    assert "Trajectories. This part is incomplete: the clock stopped it" in findings(result.out)


def test_report_says_when_a_part_runs_out_of_memory(ppm):
    ppm.write("state x[1..3000] = 0.1\nx[i]' = -x[i]*sum(j in 1..3000, x[j])\nuntil 1e-3\n")
    result = ppm.program("sh", "-c", 'ulimit -v 200000; "$0" report m.ppm', BUILD / "ppm")
    assert "the Jacobian is incomplete: it ran out of memory" in result.err
    assert "ran out of memory" in findings(result.out)
    assert "first 6 equations of 3000" in result.out


def test_report_without_gnuplot_keeps_the_numbers(ppm):
    result = ppm("report", "herd.ppm", env={"PATH": "/nonexistent"})
    assert result.err.count("apt install gnuplot-nox") == 1
    assert "0.1199421" in findings(result.out) and "<svg" not in result.out


def test_report_abridges_a_large_model(ppm):
    page = page_of(ppm, ppm.write("state x[1..1500] = i\nx[i]' = -x[i]\nuntil 1\n"))
    assert "first 6 equations of 1500" in page
    assert len(page.encode()) < 300_000


def test_report_keeps_text_as_text(ppm):
    name = ppm.write(
        """
        model "<script>alert(1)</script> */ `touch made` $(touch made) %s"
        state x = 1 "a_b ' & <b>"
        param k = 1 in [1, 2] "</svg><img src=x>"
        x' = -k*x
        claim equilibrium x = if(1 <2, 0, 1)
        """,
        '<b>"&.ppm',
    )
    page = page_of(ppm, name)
    assert not re.search("<script|<b>|<img|1 <2", page)
    assert "&lt;script" in page and "a_b ' & <b>" in plain(page)
    assert page.count("<svg") == page.count("</svg>")
    assert not (ppm.folder / "made").exists()


# The page forbids scripts, so another page holds it in frames and measures it.
PROBE = """<body>
<iframe src="r.html" width="360"></iframe>
<iframe src="r.html" width="1200"></iframe>
<script>
const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.35 * Math.min(a.height, b.height);
function measure(frame) {
    const page = frame.contentDocument, faults = [], sizes = [];
    for (const svg of page.querySelectorAll("svg")) {
        const edge = svg.getBoundingClientRect(), seen = [];
        sizes.push(14 * edge.width / 520);
        for (const text of svg.querySelectorAll("text")) {
            const box = text.getBoundingClientRect();
            if (box.left < edge.left - 1 || box.right > edge.right + 1 ||
                box.top < edge.top - 1 || box.bottom > edge.bottom + 1 ||
                seen.some(other => meet(box, other)))
                faults.push(text.textContent);
            seen.push(box);
        }
    }
    const [above, below] = [...page.querySelector("mfrac").children]
        .map(e => e.getBoundingClientRect());
    return {faults, sizes, stacked: above.bottom <= below.top,
            spill: page.documentElement.scrollWidth - page.documentElement.clientWidth};
}
onload = () => document.body.textContent =
    JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_report_in_a_browser_at_phone_and_desktop_width(ppm):
    page_of(ppm, "herd-delay.ppm", "-o", "r.html")
    probe = ppm.folder / ppm.write(PROBE, "probe.html")
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    profile = f"--user-data-dir={ppm.folder / 'profile'}"
    result = ppm.program(
        "chromium", *flags.split(), "--allow-file-access-from-files", profile, probe.as_uri()
    )
    phone, desktop = json.loads(plain(result.out))
    for seen in (phone, desktop):
        assert seen["faults"] == []
        assert seen["spill"] == 0
        assert seen["stacked"]
        assert len(seen["sizes"]) >= 8
    assert min(phone["sizes"]) > 8.5 and 12 < min(desktop["sizes"]) < 17
