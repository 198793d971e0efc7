"""EUROMET project 256: LNE's 200 MPa unit No. 5 at 200 MPa, in free deformation."""

from common import run
from euromet import compare


def study(out):
    return compare(out, "euromet-256", "EUROMET 256: LNE's 200 MPa unit No. 5 at 200 MPa")


if __name__ == "__main__":
    run(study)
