"""A pressure multiplier, as two plain units whose pistons touch.

L. Deffet and N. Trappeniers describe the instrument in "Les balances manométriques". The low pressure P1 pushes a wide
piston up against a narrow one, on which the high pressure P2 pushes down. Both float when

    P1 A1(P1) = P2 A2(P2) + the weight of the moving parts.

Each piston carries only the force of its own pressure, as in a balance, so each is a plain unit. The monograph gives
no dimensions, so two of LNE's units stand in for the two halves here.
"""

import fsi

WEIGHT_N = 1.5  # made up

wide, narrow = fsi.load("lne-200-5"), fsi.load("lne-1000-2")
ratio_at_zero = fsi.area_zero_mm2(wide) / fsi.area_zero_mm2(narrow)


def high_pressure_MPa(low_MPa):
    """Return the pressure on the narrow piston that balances a pressure on the wide one."""
    force_N = low_MPa * fsi.solve(wide, low_MPa).area_mm2 - WEIGHT_N
    high_MPa = force_N / fsi.area_zero_mm2(narrow)
    for _ in range(3):  # the area changes so little that each round gains three digits
        high_MPa = force_N / fsi.solve(narrow, high_MPa).area_mm2
    return high_MPa


print(f"The ratio of the areas at zero pressure is {ratio_at_zero:.6f}.")
print("P1 (MPa)   P2 (MPa)   Error of P2 if the distortion is ignored (ppm)")
for low_MPa in 20, 60, 120, 190:
    high_MPa = high_pressure_MPa(low_MPa)
    rigid_MPa = ratio_at_zero * low_MPa - WEIGHT_N / fsi.area_zero_mm2(narrow)
    print(f"{low_MPa:8.0f} {high_MPa:10.4f} {1e6 * (rigid_MPa / high_MPa - 1):10.0f}")
