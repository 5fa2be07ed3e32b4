"""Rescorers: a lattice in, a lattice out."""

from wfst_p2t.bundle.folder import Bundle
from wfst_p2t.bundle.manifest import Rescoring
from wfst_p2t.errors import BundleError
from wfst_p2t.rescore.base import LinearRescorer
from wfst_p2t.rescore.characters import CharacterNGram
from wfst_p2t.rescore.classes.rescorer import Bunsetsu, ClassNGram
from wfst_p2t.rescore.long_distance.extended import ExtendedBigrams
from wfst_p2t.rescore.long_distance.merged import MergedBigram

KINDS: dict[str, type[LinearRescorer]] = {
    "bunsetsu": Bunsetsu,
    "characters": CharacterNGram,
    "classes": ClassNGram,
    "extended": ExtendedBigrams,
    "merged": MergedBigram,
}


def rescorer(bundle: Bundle, spec: Rescoring) -> LinearRescorer:
    if spec.kind not in KINDS:
        raise BundleError(
            f"{bundle.folder} has a {spec.kind!r} rescorer, from a newer release; upgrade wfst_p2t"
        )
    return KINDS[spec.kind](bundle, spec)
