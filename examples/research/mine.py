"""A variant of one's own: IA-PBIL with the hypermutation of IA-R."""

from island_iaeda.paper import VARIANTS

NEAR = VARIANTS["ia-pbil"].changed("near", hypermutation=VARIANTS["ia-r"].hypermutation)
