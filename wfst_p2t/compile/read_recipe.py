"""Reading a recipe, and saying what is wrong with it."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any

import msgspec

from wfst_p2t.compile.recipe import RUNNING_TEXT, Recipe, Typing
from wfst_p2t.errors import InputError
from wfst_p2t.formats.encoding import remedy
from wfst_p2t.formats.text import StrPath, lines
from wfst_p2t.input.language import languages
from wfst_p2t.progress import log

RESERVED_NAMES = (
    "acceptor", "best", "characters", "checker", "entry", "input", "lookahead", "p2g",
    "phonemes", "phrases", "raw", "scored", "spell", "spellings", "substrings", "syntax",
    "user", "words",
)  # fmt: skip
TYPE_NAMES = {
    " | null`": "`",
    "`str`": "text in quotes",
    "`int`": "a whole number",
    "`float`": "a number",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
    "Invalid enum value": "there is no value",
}
WITHOUT_PATH = ("sudachi", "wordfreq", "jieba", "pypinyin", "lettered", "conventional")  # formats


def _names(kind: Any) -> set[str]:
    """Every key and every fixed value that a recipe may hold."""
    if isinstance(kind, msgspec.inspect.StructType):
        return {str(kind.tag), *(name for f in kind.fields for name in (f.name, *_names(f.type)))}
    inner = [*getattr(kind, "types", ()), *filter(None, [getattr(kind, "item_type", None)])]
    return {*getattr(kind, "values", ()), *(name for each in inner for name in _names(each))}


def _explained(problem: str, text: str) -> str:
    """msgspec's message, with the line and the nearest valid name."""
    if shape := re.match(
        r"Expected `(array|object)\b.*got `(object|array)` - at `\$\.([\w.]+)`", problem
    ):
        one, many = f"[{shape[3]}]", f"[[{shape[3]}]]"
        given, right = (one, many) if shape[1] == "array" else (many, one)
        at = [n for n, line in enumerate(text.split("\n"), 1) if line.strip().startswith(given)]
        return f"{''.join(f'{n}:' for n in at[:1])} write {right} in place of {given}"
    for theirs, ours in TYPE_NAMES.items():
        problem = problem.replace(theirs, ours)
    problem = problem.replace("`$.", "`").replace("Object ", "the recipe ").replace("field", "key")
    wrong = re.search(r"unknown key `(.*?)`|value '(.*?)'", problem)
    word = wrong and (wrong[1] or wrong[2])
    if word and (
        near := difflib.get_close_matches(word, _names(msgspec.inspect.type_info(Recipe)), 1)
    ):
        problem += f"; did you mean {near[0]!r}?"
    key = word or "".join(re.findall(r"(\w+)`$", problem))
    found = [n for n, line in enumerate(text.split("\n"), 1) if key and key in line.split("#")[0]]
    return f"{found[0]}: {problem}" if len(found) == 1 else f" {problem}"


def _tables(path: Path, children: tuple[Path, ...]) -> tuple[dict[str, Any], str]:
    """A recipe's tables, laid over those of the recipe that it `extends`, and its text."""
    with remedy("save the recipe as UTF-8"):
        text = "\n".join(line for _, line in lines(path, blank=True))
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    if path.resolve() in children:
        raise InputError(f"{path} extends itself: remove one `extends`")
    if parent := tables.pop("extends", None):
        for key, value in _tables(path.parent / str(parent), (*children, path.resolve()))[
            0
        ].items():
            own = tables.get(key, value)
            tables[key] = value | own if isinstance(value, dict) and isinstance(own, dict) else own
    return tables, text


class _Credited(msgspec.Struct):
    file: str
    credit: str
    licence: str


def _add_credits(recipe: Recipe, path: Path) -> None:
    """From a list of sources, such as `build/sources.toml`, to those that have none."""
    try:
        listed = msgspec.convert(_tables(path, ())[0].get("source"), list[_Credited])
    except msgspec.ValidationError:
        raise InputError(f"{path}: each [[source]] needs a file, a credit and a licence") from None
    by_file = {each.file: each for each in listed}
    for source in recipe.sources():
        if own := by_file.get(source.path):
            source.credit, source.licence = (
                source.credit or own.credit,
                source.licence or own.licence,
            )


def _drop_missing(recipe: Recipe, root: Path) -> None:
    before = {each.group_name for each in recipe.corpus}
    tables: list[list[Any]] = [recipe.corpus, recipe.lexicon, recipe.prior]
    for sources in tables:
        for source in [each for each in sources if not (root / each.path).exists()]:
            log.warning("%s does not exist: going on without it", root / source.path)
            sources.remove(source)
    left = {each.group_name for each in recipe.corpus}
    for plan in recipe.rescorer:
        plan.groups = [group for group in plan.groups if group in left or group not in before]


def parsed_recipe(path: StrPath) -> Recipe:
    """Without a look at the files that it names."""
    tables, text = _tables(Path(path), ())
    try:
        recipe = msgspec.convert(tables, Recipe)
    except msgspec.ValidationError as error:
        raise InputError(f"{path}:{_explained(str(error), text)} (see docs/recipes.md)") from None
    recipe.language = re.sub("(?i)^(ja|zh)[-_].*", lambda found: found[1].lower(), recipe.language)
    recipe.name = recipe.name or Path(path).stem
    if recipe.credits:
        _add_credits(recipe, Path(path).parent / recipe.credits)
    return recipe


def read_recipe(
    path: StrPath, data: StrPath | None = None, skip_missing: bool = False
) -> tuple[Recipe, Path]:
    """The checked recipe, and the folder that its paths start from."""
    recipe, root = parsed_recipe(path), Path(data) if data is not None else Path(path).parent
    if skip_missing:
        _drop_missing(recipe, root)
    if problem := _problem(recipe, root):
        raise InputError(f"{path}: {problem}")
    return recipe, root


def _problem(recipe: Recipe, root: Path) -> str | None:
    typing, has_phones = recipe.typing or Typing(), recipe.language not in ("ja", "zh")
    if recipe.language not in languages() and not recipe.lexicon:
        return (
            f"language {recipe.language!r} is not one of {', '.join(languages())}, so its phones "
            "come from its lexicon: add a [[lexicon]]"
        )
    if recipe.typing and not has_phones:
        return f"{recipe.language} has its own typing: remove [typing], or use another `language`"
    if typing.fst and (typing.table or typing.phoneme_separator or recipe.language in languages()):
        return "a typing `fst` needs your own `language`, and no `table` or `phoneme_separator`"
    if any(each.bundle and (each.path or each.format != "table") for each in recipe.lexicon):
        return "a [[lexicon]] with a `bundle` takes no `path` or `format`: make it two tables"
    if not recipe.corpus and not recipe.lexicon:
        return "there is nothing to learn from: add a [[corpus]] or a [[lexicon]]"
    if recipe.words.analyser == "sudachi" and recipe.language != "ja":
        return "the sudachi analyser is for Japanese: remove `analyser`"
    if recipe.words.units == "characters" and (has_phones or not recipe.corpus):
        return 'units = "characters" needs a [[corpus]] of Japanese or Chinese'
    names = [each.label for each in recipe.rescorer]
    if taken := {name for name in names if names.count(name) > 1 or name in RESERVED_NAMES}:
        return f"the name {min(taken)!r} is taken: give that rescorer another `name`"
    if (names or recipe.syntax) and not recipe.corpus:
        return "a rescorer is trained on text: add a [[corpus]]"
    sources = [*recipe.sources(), *filter(None, [recipe.adapt])]
    for source in sources:
        given = source.path or getattr(source, "bundle", "")
        if not given and getattr(source, "format", "") not in WITHOUT_PATH:
            return f"a {type(source).__name__.lower()} table has no `path`"
    paths = [*(source.path for source in sources), *(each.exclude for each in recipe.corpus)]
    for name in (*paths, recipe.ngram.arpa, typing.table, typing.fst):
        if name and not (root / name).exists():
            return f"{root / name} does not exist; paths start from --data or the recipe's folder"
    if (recipe.p2g.recognised or recipe.p2g.network) and not has_phones:
        return f"{recipe.language} is not typed as phones, so it has no P2G: remove [p2g]"
    if has_phones and not recipe.lexicon:
        return "this language needs pronunciations: add a [[lexicon]]"
    unread = [corpus.format in (*RUNNING_TEXT, "gold") for corpus in recipe.corpus]
    if all(unread) and not recipe.lexicon and recipe.words.analyser == "none":
        return (
            'plain text has no readings: add a [[lexicon]], perhaps with bundle = "ja" or "zh-hans"'
        )
    return None
