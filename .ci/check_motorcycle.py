"""Usage: check_motorcycle.py RAW_DISPARITY TRUTH.npz. Fails unless most of the disparity is right."""

import sys

import numpy as np


def main(raw_path: str, truth_path: str) -> int:
    truth = np.load(truth_path)["arr_0"]
    height, width = truth.shape
    disparity = np.fromfile(raw_path, "<u2").reshape(height, -1)[:, :width] / 16
    right = np.mean(np.abs(disparity - truth)[np.isfinite(truth)] <= 1)
    print(f"{right:.1%} of the pixels with ground truth, occluded ones too, are within 1 px")
    return 0 if right > 0.75 else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
