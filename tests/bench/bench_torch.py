"""tbgcnn against the same network in PyTorch, on 25^3 samples: one core, single precision.

A peer is timed only beside proof that it gives our stresses and our gradient from our weights. The
first run installs PyTorch and e3nn, several gigabytes, under build/peers. `--check` runs each once.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

PEERS = Path(__file__).parent / "peers"
ENVIRONMENT = Path("build/peers/torch")
DRIVER = "build/tests/bench/peers/tbgcnn_driver"
ONE_CORE = {
    **os.environ,
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}

# Name, then resolution, radius and batch size.
CASES = [
    ("The default network: pooled to 5^3 cells, batches of 8", ["5", "0.7", "8"]),
    ("On the 25^3 voxels themselves: 18 neighbours, one sample", ["25", "0.06", "1"]),
]
TARGETS = {"e3nn": "30x faster, 10x less memory", "conv3d": "3x faster"}
TOLERANCES = {"stress_error": 1e-4, "gradient_error": 1e-3}


def install() -> Path:
    python, stamp = ENVIRONMENT / "bin/python", ENVIRONMENT / "installed"
    requirements = PEERS / "torch-requirements.txt"
    if not stamp.exists() or stamp.read_text() != requirements.read_text():
        print(f"Installing PyTorch and e3nn in {ENVIRONMENT}", flush=True)
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        options = ["--quiet", "--disable-pip-version-check", "--no-compile"]
        subprocess.run([python, "-m", "pip", "install", *options, "-r", requirements], check=True)
        stamp.write_text(requirements.read_text())
    return python


def output_of(command: list[str | Path], given: str = "") -> str:
    return subprocess.run(
        command, input=given, stdout=subprocess.PIPE, text=True, env=ONE_CORE, check=True
    ).stdout


def print_comparison(name: str, peer: dict[str, float], ours: dict[str, float]) -> None:
    for check, tolerance in TOLERANCES.items():
        if not peer[check] < tolerance:
            sys.exit(f"{name} is not the same network: its {check} is {peer[check]:.1e}")
    added = (peer["peak"] - peer["loaded"]) / (ours["peak"] - ours["loaded"])
    print(
        f"  {name:9}{peer['training'] / ours['training']:8.1f}x"
        f"{peer['inference'] / ours['inference']:10.1f}x"
        f"{peer['peak'] / ours['peak']:12.1f}x{added:17.1f}x   target: {TARGETS[name]}\n"
        f"  {'':9}PyTorch {peer['version']}; stresses agree to {peer['stress_error']:.0e}, "
        f"gradients to {peer['gradient_error']:.0e}",
        flush=True,
    )


def main() -> None:
    seconds = "0" if sys.argv[1:] == ["--check"] else "1"
    python = install()
    subprocess.run(["make", "--silent", DRIVER], check=True)
    for title, arguments in CASES:
        report = output_of([DRIVER, *arguments, seconds])
        ours = json.loads(report)["cost"]
        print(f"{title}\n  {'':9} training  inference  peak memory  beyond libraries")
        print(
            f"  equigrain{1e3 * ours['training']:6.1f} ms{1e3 * ours['inference']:8.1f} ms"
            f"{ours['peak']:10.0f} MB{ours['peak'] - ours['loaded']:15.0f} MB"
        )
        for name in TARGETS:
            peer = output_of([python, PEERS / "tbgcnn_torch.py", name, seconds], report)
            print_comparison(name, json.loads(peer), ours)


if __name__ == "__main__":
    main()
