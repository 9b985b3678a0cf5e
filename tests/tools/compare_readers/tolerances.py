"""How far two readers may be apart."""

RELATIVE = 1e-6
LEAST_GAP = 1e-5  # in mm
ANGLE = 1e-3  # between normals, in radians
PLACEMENT = 1e-9

DESCRIPTION = f"""\
Tolerances. The gap of an edge or a vertex is its tolerance in the reference, or how far the
reference's 2D curves stray from the edge, and at least {LEAST_GAP:g} mm. The reader's own
tolerances excuse nothing. Beyond {RELATIVE:g} of the value or of the face's size, a face may differ
  in area       by the sum of length times gap over its edges
  in perimeter  by the gaps at the ends of its edges
  in centroid   by as much as that area could move it
Three random points of the reference's face must lie within its largest gap of the reader's face,
with normals within {ANGLE:g} radians. Placements agree to {PLACEMENT:g}, and all else exactly.
"""
