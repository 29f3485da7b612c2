import subprocess

from harness import ROOT


def test_make_says_what_to_install_when_chart_js_is_absent(tmp_path):
    command = ["make", "build/generated/chart.umd.js", f"CHART_JS={tmp_path}/absent.js"]
    made = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert made.returncode != 0
    assert "libjs-chart.js" in made.stderr
