"""EUROMET project 463: LNE's 1 GPa unit No. 7 at 1 GPa, in free deformation."""

from common import run
from euromet import compare


def study(out):
    return compare(out, "euromet-463", "EUROMET 463: LNE's 1 GPa unit No. 7 at 1 GPa")


if __name__ == "__main__":
    run(study)
