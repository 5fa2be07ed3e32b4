"""The rescorer for each kind that a manifest may name."""

from collections.abc import Callable

from wfst_p2t.errors import BundleError
from wfst_p2t.parts import Store
from wfst_p2t.rescore.base import Rescorer, Rescoring
from wfst_p2t.rescore.bunsetsu.rescorer import Bunsetsu
from wfst_p2t.rescore.characters import CharacterNGram
from wfst_p2t.rescore.classes.rescorer import ClassNGram
from wfst_p2t.rescore.embeddings.rescorer import Embeddings
from wfst_p2t.rescore.long_distance.extended import ExtendedBigrams
from wfst_p2t.rescore.long_distance.merged import MergedBigram
from wfst_p2t.rescore.long_distance.ratios import PairRatios

KINDS: dict[str, Callable[[Store, Rescoring], Rescorer]] = {
    "bunsetsu": Bunsetsu,
    "characters": CharacterNGram,
    "classes": ClassNGram,
    "embeddings": Embeddings,
    "extended": ExtendedBigrams,
    "merged": MergedBigram,
    "ratios": PairRatios,
}


def rescorer(store: Store, spec: Rescoring) -> Rescorer:
    if spec.kind not in KINDS:
        raise BundleError(
            f"the bundle has a {spec.kind!r} rescorer, from a newer release; upgrade wfst_p2t"
        )
    return KINDS[spec.kind](store, spec)
