"""A solid fin under a yacht, as a lifting line and a beam. The survey's own model is not published."""

import numpy as np

SPAN, SPEED, DENSITY, VISCOSITY = 2.8, 5.0, 1025.0, 1.19e-6
YOUNG, SHEAR = 40e9, 4e9  # glass fibre
LEVER = 0.15  # of the chord, from the centre of pressure back to the elastic axis

# Stations from the root to the tip. The hull mirrors the fin.
ANGLES = np.pi / 2 * (1 - np.arange(16) / 16)
DEPTHS = SPAN * np.cos(ANGLES)
WIDTHS = np.diff(np.r_[0, (DEPTHS[1:] + DEPTHS[:-1]) / 2, SPAN])
ORDERS = 2 * np.arange(16) + 1


def chords(root_chord: float, tip_chord: float) -> np.ndarray:
    return root_chord + (tip_chord - root_chord) * DEPTHS / SPAN


def flow(root_chord: float, tip_chord: float, thickness: float, leeway: float, twist: np.ndarray) -> dict:
    """Prandtl's lifting line as a sine series, and friction by the ITTC-57 line with a form factor."""
    chord, sines = chords(root_chord, tip_chord), np.sin(np.outer(ANGLES, ORDERS))
    system = sines * (4 * SPAN / (np.pi * chord[:, None]) + ORDERS / np.sin(ANGLES)[:, None])
    series = np.linalg.solve(system, np.full(16, np.radians(leeway)) + twist)
    pressure = DENSITY * SPEED**2 / 2
    side_force = 2 * np.pi * SPAN**2 * pressure * series[0]
    induced = 2 * np.pi * SPAN**2 * pressure * (ORDERS @ series**2)
    friction = 0.075 / (np.log10(SPEED * chord / VISCOSITY) - 2) ** 2
    profile = 2 * pressure * (1 + 2 * thickness + 60 * thickness**4) * (friction * chord) @ WIDTHS
    load = 8 * SPAN * pressure * sines @ series
    return {"load": load, "side_force": side_force, "force_over_drag": side_force / (induced + profile)}


def structure(root_chord: float, tip_chord: float, thickness: float, load: np.ndarray) -> dict:
    """A cantilever whose sections are ellipses."""
    chord, forces = chords(root_chord, tip_chord), load * WIDTHS
    width = thickness * chord
    bending, torsion = np.pi * chord * width**3 / 64, np.pi * chord * width**3 / (16 * (1 + thickness**2))
    moments = np.maximum(DEPTHS - DEPTHS[:, None], 0) @ forces
    torques = np.cumsum((LEVER * chord * forces)[::-1])[::-1]
    return {
        "twist": np.cumsum(np.diff(DEPTHS, prepend=0) * torques / (SHEAR * torsion)),
        "stress": np.max(moments * width / 2 / bending) / 1e6,
        "deflection": (moments / (YOUNG * bending) * (SPAN - DEPTHS)) @ WIDTHS,
    }
