"""Bundles of format 1, as the parts and settings of today's format."""

import msgspec

from wfst_p2t.bundle.files import Files
from wfst_p2t.bundle.manifest import FORMAT, Manifest
from wfst_p2t.parts import Parts, tables_of
from wfst_p2t.words.lexicon.entries import lexicon_from, lexicon_parts
from wfst_p2t.words.lexicon.rare_readings import with_rare_reading_costs

# A format 1 folder also held these, and each n-gram as an automaton. All follow from its tables.
DERIVED = ("L.fst", "characters.fst", "p2g.fst", "p2g.igtree.fst", "checker.words.fst")
LEAST_WORD_BEAM = 11.0
LATTICE_BEAM_SCALE, ENOUGH_LATTICE_BEAM = 8 / 3, 6.0


def format_1_parts(files: Files) -> Parts:
    def is_derived(name: str) -> bool:
        ngram = name.endswith(".fst") and f"{name.removesuffix('.fst')}.cost1.npy" in files
        return ngram or name in DERIVED or name.startswith("spellings.")

    return {name: files.part(name) for name in files.names if not is_derived(name)}


def _manifest(manifest: Manifest) -> Manifest:
    """Format 1's beams were narrowed for a slow search, which then ran a wider one for `nbest`."""
    old = manifest.settings
    # The old lattice beam grew with the rescorers' weights, so it is scaled and not replaced.
    lattice_beam = min(LATTICE_BEAM_SCALE * old.lattice_beam, ENOUGH_LATTICE_BEAM)
    settings = msgspec.structs.replace(
        old,
        word_beam=max(old.word_beam, LEAST_WORD_BEAM),
        lattice_beam=max(old.lattice_beam, lattice_beam),
    )
    return msgspec.structs.replace(manifest, format=FORMAT, settings=settings)


def migrated(manifest: Manifest, parts: Parts) -> tuple[Manifest, Parts]:
    if manifest.format == FORMAT:
        return manifest, parts
    # Format 1's L marked such readings so that the first answer never had them.
    lexicon = with_rare_reading_costs(lexicon_from(tables_of(parts)))
    return _manifest(manifest), parts | lexicon_parts(lexicon)
