"""What code names are called in figures, tables and sentences."""

_WORDS = {
    "as_written": "as the text describes it",
    "unweighted": "full hazard ratio for all",
    "all_transitions": "delay also speeds metastasis",
    "grid": "our assumed grid",
    "continuous": "continuous fit",
    "table_s4": "Table S4's values",
    "likelihood": "likelihood",
    "adjuvant": "adjuvant radiotherapy",
    "salvage": "salvage radiotherapy",
    "no_disease": "no evidence of disease",
    "biochemical": "biochemical recurrence",
    "responsive": "responsive metastasis",
    "unresponsive": "unresponsive metastasis",
    "no_recurrence": "not yet irradiated",
    "dead_cancer": "dead of the cancer",
    "dead_other": "dead of other causes",
    "ed": "erectile dysfunction",
    "bowel": "bowel dysfunction",
    "qalys": "QALYs",
    "life_years": "life-years",
    "discounted_life_years": "discounted life-years",
    "side_effect_years": "years with side effects",
    "cancer_mortality": "death from the cancer",
    "overall_mortality": "death from any cause",
    "varied_per_text": "varied as in the text",
    "not_checkable": "not checkable",
    "after_radiotherapy": "after radiotherapy",
    "lorent2019": "Lorent 2019",
    "elliott2011": "Elliott 2011",
    "wallis2017": "Wallis 2017",
    "liu2012": "Liu 2012",
}


def words(name: str, capital: bool = False) -> str:
    """A code name as a reader would say it.

    Parameters
    ----------
    name : str
        A strategy, state, side effect, outcome, paper, or reading of Liu's paper.
    capital : bool, default False
        Whether to start with a capital letter.

    Returns
    -------
    str

    Examples
    --------
    >>> plots.words("ed", capital=True)
    'Erectile dysfunction'
    """
    text = " and ".join(_WORDS.get(part, part.replace("_", " ")) for part in str(name).split("+"))
    return text[:1].upper() + text[1:] if capital else text


def is_code_name(text: str, or_word: bool = False) -> bool:
    """Whether `words` knows it. A plain word such as "grid" may be a user's own, so counts only if `or_word`."""
    known = all(part in _WORDS or (or_word and part == "incontinence") for part in text.split("+"))
    return known and (or_word or not text.isalpha() or text in ("unweighted", "qalys"))
