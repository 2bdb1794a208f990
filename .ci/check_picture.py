"""Usage: check_picture.py DEMO.png. Fails unless its colours follow Motorcycle's true disparity."""

import sys

import numpy as np
from skimage import io

TRUTH = "/usr/lib/python3/dist-packages/skimage/data/motorcycle_disp.npz"


def main(path: str) -> int:
    picture = io.imread(path)[:, :, :3].astype(int)
    truth = np.load(TRUTH)["arr_0"]
    known = np.isfinite(truth) & picture.any(axis=2)
    redness = picture[:, :, 0] - picture[:, :, 2]
    correlation = np.corrcoef(redness[known], truth[known])[0, 1]
    print(f"{known.mean():.0%} of the picture is coloured, and redness follows nearness by {correlation:.2f}")
    return 0 if known.mean() > 0.7 and correlation > 0.7 else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
