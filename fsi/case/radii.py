"""A body's radius_mm, where its measured wall gives a size too."""

from typing import Any

from pydantic import ValidationError

from fsi.case.geometry import shape_of
from fsi.case.profile import measured_wall, rough_radius_mm
from fsi.case.schema import Body, Case, Profile
from fsi.errors import InputError


def radius_of_profile(name: str, profile: Any) -> float | None:
    """A first radius for a body that gives only its measured wall."""
    try:
        parsed = Profile.model_validate(profile)
    except ValidationError:
        return 1.0  # the validation of the whole case names the fault
    return rough_radius_mm(name, parsed)


def settle_radius(name: str, body: Body, case: Case, shifts: bool) -> Body:
    """Keep radius_mm equal to the measured mean plus shift_nm, by changing one or the other."""
    assert body.profile
    profile = body.profile
    shape = shape_of(name, body, case.sleeve if name == "cylinder" else None)
    wall = measured_wall(name, profile, shape.entry_mm, shape.exit_mm)
    mean = wall.mean_radius_mm
    if mean is None:
        if profile.shift_nm:
            raise InputError(f"{name}.profile.shift_nm needs an absolute profile. Change radius_mm instead.")
        return body
    if abs(mean - body.radius_mm) > min(0.1, 0.02 * body.radius_mm):
        raise InputError(
            f"{name}.profile gives a mean radius of {mean:.7g} mm, far from {name}.radius_mm, "
            f"{body.radius_mm:.7g}. Check the unit in {profile.file}, radius against diameter, and the "
            "interpolation beyond its ends."
        )
    if shifts:
        profile = profile.model_copy(update={"shift_nm": (body.radius_mm - mean) * 1e6})
        return body.model_copy(update={"profile": profile})
    return body.model_copy(update={"radius_mm": mean + profile.shift_nm * 1e-6})
