// No result is typed here. Numbers come from the claims, the settings and the notebooks' findings.
#set document(title: title, date: none)
#set text(size: 10.5pt)
#set page(margin: (x: 2.2cm, y: 2.2cm))
#show figure.caption: each => align(left, text(size: 8.5pt)[*#each.supplement #context each.counter.display().* #each.body])
#show figure.where(kind: table): set figure.caption(position: top)

// References are numbered in the order in which they are first cited.
#let citations = report.references.filter(each => each.citation != "").map(each => (each.key, each.citation)).to-dict()
#let cited() = query(<cited>).map(each => each.value).flatten().dedup()
#let source(..keys) = [#metadata(keys.pos().filter(key => key in citations))<cited>] + context {
  let numbers = cited().enumerate(start: 1).filter(((_, key)) => key in keys.pos()).map(array.first)
  let unbroken = numbers.len() > 2 and numbers.last() - numbers.first() < numbers.len()
  if unbroken [~\[#numbers.first()–#numbers.last()\]] else if numbers.len() > 0 [~\[#numbers.map(str).join(",")\]]
}

#let notebook(number) = report.notebooks.values().find(each => each.name.starts-with(number + "_"))
#let leading(number, paper: none) = {
  let own = if notebook(number) == none { () } else { notebook(number).findings }
  own = own.filter(each => paper == none or each.paper == paper)
  let marked = own.filter(each => each.headline > 0).sorted(key: each => each.headline)
  (if marked.len() > 0 { marked } else { own }).map(each => each.text)
}
#let first(list, most) = list.slice(0, calc.min(most, list.len()))
#let found(number, most, paper: none, between: " ") = first(leading(number, paper: paper), most).join(between)
#let claim(id) = report.claims.find(each => each.id == id and each.recomputed != "")
#let story(name, tallest: 9cm) = {
  let output = report.story.find(each => each.name == name)
  if output != none {
    let output = report.outputs.at(output.figure)
    figure(picture(output, scale: 0.96, tallest: tallest), caption: [#output.title. #output.caption], kind: image, placement: auto)
  }
}
#let rebuilt(name) = report.papers.find(each => each.paper == name)
#let size(name) = report.sizes_used.at(name)
#let total(field, place) = report.papers.map(each => each.tallies).flatten().filter(each => each.counted).map(each => each.at(field).at(place)).sum(default: 0)
#let tests = range(3).map(place => total("tests", place))
#let answered = report.papers.filter(each => each.conclusion != none)

#align(center)[
  #text(size: 17pt, weight: "bold", par(justify: false)[#title#if judged [ \ A replication from their published appendices]])
  #text(size: 9pt)[Built by prostate-decisions from its stored results. Research software, not medical advice.]
]

#pad(x: 0.8cm, top: 0.3cm, {
  set text(size: 9.5pt)
  heading(numbering: none, level: 2)[Abstract]
  [*Background.* Decision models weigh length against quality of life, and inform how prostate cancer is treated. Four such
    analyses left an appendix and no code.

  ]
  if judged [
    *Methods.* We rebuilt each from its appendix, and judged every printed number by one rule. We then varied what the
    descriptions leave open, and set the two treatment models against studies reported since.

    *Results.* Of #tests.sum() full tests, #tests.at(0) were reproduced, #tests.at(1) were close and #tests.at(2) differed.
    #let (watched, described, salvage) = ("base_case.surveillance_mortality.unweighted", "base_case.surveillance_mortality.as_written", "abstract.difference").map(claim)
    #if none not in (watched, described, salvage) [
      Liu's lifetime cancer mortality under surveillance, printed as #watched.published%, is #described.recomputed% as the text
      describes the model, and #watched.recomputed% under a reading that we chose for its fit. Wallis's advantage of salvage over
      adjuvant radiotherapy, printed as #salvage.published quality-adjusted months, is #salvage.recomputed in our rebuild.
    ]
    #for (holds, said) in (yes: "holds", depends: "depends on how the gaps are filled", no: "does not hold") {
      let names = answered.filter(each => each.conclusion.holds == holds).map(each => [#each.name (true in #each.conclusion.percent% of readings)])
      if names.len() > 0 [The conclusion #said for #names.join(", ", last: " and "). ]
    }
    #first(leading("19"), 2).map(each => each.split(". ").first().trim(".") + ".").join(" ")

    *Interpretation.* Whether a number reproduces and whether a conclusion holds are separate questions. We lacked the
    main texts, so a miss may be ours and not the authors'.
  ] else [
    *This study* runs the two treatment models with its own inputs, so it is no replication. It reports what those inputs
    change.
  ]
})

= Introduction

A man with low-risk prostate cancer can have surgery at once, or be watched and treated only if the cancer progresses
(active surveillance). A man whose surgery shows adverse pathology can have radiotherapy at once (adjuvant), or only if
his prostate-specific antigen rises (salvage). In both choices, treatment at once buys cancer control with side effects.
A decision model puts the two on one scale, the quality-adjusted life-year (QALY): a year weighted by its _utility_,
which runs from zero for death to one for full health.

Liu and others#source("liu2012") modelled the first choice, and Wallis and others#source("wallis2017") the second.
The appendices of Elliott and others#source("elliott2011") and of Lorent and others#source("lorent2019") derive the
utilities that such models need. #if judged [We ask three questions of each. Can its numbers be recomputed from its
  description? Does its conclusion survive the choices that the description leaves open? And does it survive what has
  been learned since?]

= Methods

*Sources.* We had the four appendices and the abstracts, but not the main texts, the original figures or any code. Each
input is marked as printed, taken from another source, or assumed. Utilities that the appendices omit are Stewart's#source("stewart").
Death from other causes follows national life tables#source("ssa", "statcan").

*Models.* Liu's is a state-transition model with quarterly cycles, which follows a man to the end of the life table. Its
text leaves open how much a delay of surgery harms him, so we ran three _readings_.
#for (name, meaning) in report.readings [#emph(report.names.at(name) + ":") #lower(meaning.first())#meaning.slice(1) ]

Wallis's is a monthly simulation of individual men. Its unknown probabilities are calibrated to the EORTC 22911
trial#source("eortc"): each of #size("grid") parameter sets runs a simulated trial of #size("calibration_men") men an arm, and the
best-fitting sets are averaged. The main analysis takes #size("simulation_samples") parameter draws of #size("simulation_men") men
each. The table of inputs is lost, so metastasis#source("pound"), cancer death#source("makarov") and the discount rate are our
stand-ins. We solved both models exactly as well as by simulation, and each solver checks the other.

#if judged [
  *Verdicts.* A printed result is _reproduced_ if ours lies within half a unit of its last digit, widened by the rounding of
  printed inputs and, if it was simulated, by its Monte Carlo error at the paper's size. A simulated result that misses
  narrowly is _close_, and any other _differs_. The supplement states the rule in full; no result has a tolerance of its own.
  Weak and trivial tests are counted apart. No input was tuned to a printed result, but three choices for Liu were
  made because they come nearest: the default reading, the utilities held fixed for the abstract's ages, and the clock of
  the SPCG-4 comparison.

  *Conclusions.* We restated each paper's conclusion as a test, and applied it under combinations of the defensible
  readings and stand-ins. The share in which it is true counts our own list of alternatives, and is not a probability.
]

*Later evidence.* We refitted the radiotherapy model by likelihood, which gives intervals where the grid gives none. We
compared both models with later cohorts and trials#source("pass", "protect", "hopkins", "toronto", "sweden_delay", "radicals", "artistic", "getug"),
and refitted them to part of that evidence. The value of information was estimated by regression#source("strong").

#if judged [
  = What reproduced, and what did not

  #if report.claims.len() > 0 [
    @tally counts the verdicts, and @abstracts sets the headline results beside ours. Of the #report.short.values().sum(default: 0) printed results that were
    close or differed, counting weak and trivial tests too, the cause is
    #report.short.pairs().map(((cause, count)) => [#report.causes.at(cause) for #count]).join(", ", last: ", and ").

    #figure(tally(), caption: [Printed results, by verdict. #tally-note The abstract counts Liu once, under the default reading.], placement: auto) <tally>
    #let described(each) = claim(each.id.replace(".unweighted", ".as_written"))
    #let ours(each) = [#each.recomputed, #verdict(each)]
    #let rows(paper) = report.claims.filter(each => (
      each.paper == paper and each.recomputed != "" and each.id.contains(regex("^abstract|^base_case.\\w+_mortality")) and not each.id.ends-with("as_written")
    )).map(each => (
      rebuilt(paper).name,
      each.description.replace(regex(" \\[.*?\\]| \\(QALYs\\)"), ""),
      each.published,
      ours(each),
      if described(each) not in (none, each) { ours(described(each)) } else { "" },
    ))
    #figure(
      ruled(
        ("Paper", "Result", "Printed", "Ours", "As the text describes it"),
        rows("liu2012") + rows("wallis2017"),
        (false, false, true, false, false),
        columns: (auto, 1fr, auto, auto, auto),
      ),
      caption: [The headline results, as printed and as rebuilt. For Liu, “ours” is the default reading.],
      placement: auto,
    ) <abstracts>
  ]

  == Surgery or surveillance (Liu 2012)
  #found("06", 2) #found("09", 1) #found("07", 1)

  #found("16", 3)
  #story("surveillance")

  == Adjuvant or salvage radiotherapy (Wallis 2017)
  #found("04", 2)

  #found("12", 1)

  #found("03", 1) #found("05", 1)

  == Utilities (Elliott 2011 and Lorent 2019)
  Elliott compares rules for the utility of side effects that occur together. #found("01", 2, paper: "elliott2011")

  Lorent works out the utility of life before and after a cancer event under three treatments. #found("01", 1, paper: "lorent2019")

  = Do the conclusions hold?
  #if answered.len() > 0 [
    @conclusions gives each conclusion, and what reverses it. #found("17", 2)
    #figure(conclusions(), caption: [The papers' conclusions under the defensible readings and stand-ins.], placement: auto) <conclusions>
  ]
  #story("conclusions")
] else [
  = What this study's inputs change
  #changes()
  #let changed = report.outputs.at("reports/tables/study/what_changed", default: none)
  #if changed != none { figure(tabled(changed), caption: [#changed.title. #changed.caption]) }
  #found("20", 3) #found("21", 3)
  #story("surveillance")
]

Both choices also turn on what a man prefers. #found("14", 2) #found("15", 1)
#story("radiotherapy", tallest: 6.8cm)

= What the later evidence changes
*The models, unchanged.* #found("10", 2)

*The calibration, with its uncertainty.* #found("18", 2)

*The models, updated.* #found("19", 3, between: parbreak())
#story("evidence")

= Limits

Our stand-ins replace inputs that the authors had and we did not, so a result that differs need not be their error. The
default reading of Liu was chosen by comparing with the printed results, and other readings fit as well. The original
figures were checked only through their captions. Two appendices carry no title, and were matched to their papers by
content.

The later studies were read in abstracts, or in sources that quote them, and their men differ from the models'. The Johns
Hopkins and Toronto cohorts are among the sources of Liu's inputs, so they are no independent check. In Liu's structure an
untreated cancer never spreads, so treating fewer men always lowers deaths from it. We found no utility measured after
post-operative radiotherapy. The models describe average men under the treatments of their day, and cannot say what one
man should do. #for warning in report.warnings [#warning ]

#place.flush()
#show: block.with(breakable: false) // so that the last page is never a few lines
#heading(numbering: none)[Code and data]
The command `prostate-decisions reproduce` rebuilds every result and this document, with seed #size("seed"). `supplement.pdf`
gives the formulas, figures, tables and all sources; `claims.csv` lists every printed result beside ours; and
`explore.html` solves either decision for a reader's own age, health and utilities.

#heading(numbering: none)[References]
#set text(size: 8.5pt)
#set par(justify: false, leading: 0.45em)
#context enum(..cited().map(key => citations.at(key)))
