"""Renders what a stereo rig on a tilting vehicle sees. The axes are forward, right and down, in metres."""

import numpy as np

WIDTH, HEIGHT, FOCAL, BASELINE = 320, 240, 200.0, 0.2
CALIBRATION = (
    "cam0=[200 0 159.5; 0 200 119.5; 0 0 1]\ncam1=[200 0 159.5; 0 200 119.5; 0 0 1]\n"
    f"doffs=0\nbaseline=200\nwidth={WIDTH}\nheight={HEIGHT}\n"
)
LATTICE = np.random.RandomState(1).uniform(-1, 1, (64, 64, 64))


def texture(points, grain):
    """Smooth noise that fills space, with details from `grain` metres up."""
    total = 0
    for size in (grain, 3 * grain, 9 * grain):
        cell, within = np.divmod(points / size + 1000.37, 1)
        for corner in np.ndindex(2, 2, 2):
            index = (cell.astype(int) + corner) % 64
            total = total + LATTICE[tuple(index.T)] * np.where(corner, within, 1 - within).prod(-1)
    return 128 + 70 * total


def plane(normal, distance, grain=None):
    """Without a grain it is blank. A surface is a function for how far along rays it is, and its grain."""

    def reach(origin, rays):
        along = (distance - origin @ normal) / (rays @ normal)
        return np.where(along > 0, along, np.inf)

    return reach, grain


def pole(bearing, near_side, width):
    centre = (near_side + width / 2) * np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))])

    def reach(origin, rays):
        flat, offset = rays[:, :2], centre - origin[:2]
        a, b = (flat**2).sum(-1), flat @ offset
        along = (b - np.sqrt(b**2 - a * (offset @ offset - width**2 / 4))) / a
        return np.where(along > 0, along, np.inf)

    return reach, 0.03


def ground(depth):
    return plane((0, 0, 1), depth, 0.04)


def wall(distance):
    return plane((1, 0, 0), distance, distance / 100)


def render(surfaces, pitch=0, roll=0):
    """Both views side by side, with a camera's noise. Where there is no surface, there is sky."""
    p, r = np.radians([pitch, roll])
    nose_up = np.array([[np.cos(p), 0, np.sin(p)], [0, 1, 0], [-np.sin(p), 0, np.cos(p)]])
    right_down = np.array([[1, 0, 0], [0, np.cos(r), -np.sin(r)], [0, np.sin(r), np.cos(r)]])
    to_world = nose_up @ right_down
    y, x = np.mgrid[:HEIGHT, :WIDTH].reshape(2, -1)
    rays = np.stack([np.full(x.shape, FOCAL), x - (WIDTH - 1) / 2, y - (HEIGHT - 1) / 2], -1) @ to_world.T
    views = []
    for origin in (np.zeros(3), to_world @ (0, BASELINE, 0)):
        nearest, shade = np.full(x.shape, np.inf), 200 - 30 * rays[:, 2] / np.linalg.norm(rays, axis=-1)
        for reach, grain in surfaces:
            with np.errstate(divide="ignore", invalid="ignore"):
                along = reach(origin, rays)
            hit = along < nearest
            nearest[hit] = along[hit]
            shade[hit] = texture(origin + along[hit, None] * rays[hit], grain) if grain else 150
        views.append(shade.reshape(HEIGHT, WIDTH))
    noise = np.random.RandomState(2).normal(0, 1.5, (HEIGHT, 2 * WIDTH))
    return np.clip(np.hstack(views) + noise, 0, 255).round().astype(np.uint8)


def store(folder, frame):
    """Writes the left view, the right view and the rig's calibration, and returns their paths."""
    paths = [folder / name for name in ("left view", "right view", "rendered rig.txt")]
    for path, view in zip(paths, np.hsplit(frame, 2)):
        path.write_bytes(view.tobytes())
    paths[2].write_text(CALIBRATION)
    return paths
