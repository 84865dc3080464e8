// No result or input is typed here. They come from the claims, the study's settings and the notebooks' findings.
#set document(title: title, date: none)
#set page(margin: (x: 2.1cm, y: 2.1cm))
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

// A study may lack any notebook or output, and the paper then does without it.
#let notebook(number) = report.notebooks.values().find(each => each.name.starts-with(number + "_"))
#let leading(number, paper: none) = {
  let own = if notebook(number) == none { () } else { notebook(number).findings }
  own = own.filter(each => paper == none or each.paper == paper)
  let marked = own.filter(each => each.headline > 0).sorted(key: each => each.headline)
  (if marked.len() > 0 { marked } else { own }).map(each => each.text)
}
#let first(list, most) = list.slice(0, calc.min(most, list.len()))
#let found(number, most, paper: none, between: " ") = first(leading(number, paper: paper), most).join(between)
#let stored(path, tallest: 8cm) = {
  let output = report.outputs.at(path, default: none)
  if output != none and not (output.paper == "study" and output.left_out) {
    let body = if output.kind == "figure" { picture(output, scale: 0.96, tallest: tallest) } else { tabled(output) }
    let kind = if output.kind == "figure" { image } else { table }
    [#figure(body, caption: [#output.title. #output.caption], kind: kind, placement: auto)#label(output.name)]
  }
}
#let claim(id) = report.claims.find(each => each.id == id and each.recomputed != "")
#let rebuilt(name) = report.papers.find(each => each.paper == name)
#let brief(name, ..parts) = if rebuilt(name).conclusion != none { parts.pos().map(part => rebuilt(name).conclusion.at(part)).join(" ") }
#let answer(name) = if rebuilt(name).conclusion != none [
  *The claim.* #brief(name, "claimed")

  *What we get.* #brief(name, "we_get")

  *What it turns on.* #brief(name, "turns_on")
]
#let size(name) = report.sizes_used.at(name)
#let used = report.methods
#let (liu, wallis) = (used.surveillance, used.radiotherapy)
#let costed = liu.costs or wallis.costs

#align(center)[
  #text(size: 17pt, weight: "bold", par(justify: false, title))
  #text(size: 12pt, if judged [A replication of two Markov models and two sets of utilities] else if costed [A cost-utility analysis with two Markov models] else [A decision analysis with two Markov models]) \
  #text(size: 9pt)[Built by prostate-decisions from its stored results. Research software, not medical advice.]
]

#pad(x: 0.8cm, top: 0.2cm, {
  set text(size: 9.5pt)
  heading(numbering: none, level: 2)[Abstract]
  [*Question.* Should a man with low-risk prostate cancer have surgery or active surveillance? After surgery with adverse
    pathology, should radiotherapy be adjuvant or salvage? #if judged [We ask whether four published analyses of such choices can be
      reproduced from their appendices.]

    *Methods.* We #if judged [rebuilt] else [ran] a quarterly Markov model of the first choice (Liu) and a monthly microsimulation of
    the second (Wallis)#if not judged [ with this study's own inputs, so this is no replication]. The outcome is quality-adjusted life-years
    (QALYs)#if costed [, with costs], discounted at #if liu.discount == wallis.discount [#liu.discount] else [#liu.discount and #wallis.discount]
    a year. We made one-way, probabilistic and structural sensitivity analyses, and compared both models with later studies.

    *Results.* ]
  if judged {
    for (name, author) in (liu2012: "Liu", wallis2017: "Wallis") {
      if rebuilt(name).conclusion != none [_#author's claim:_ #brief(name, "claimed") _We get:_ #brief(name, "we_get") ]
    }
    first(leading("19"), 2).map(each => each.split(". ").first().trim(".") + ".").join(" ")
    [

      *Conclusions.* A change in one utility reverses each base case: that of living on surveillance, and that of life after radiotherapy. We
      lacked the main texts, so a miss may be ours and not the authors'.]
  } else {
    for each in report.what_changed {
      let best = each.at("best_value", default: "")
      [#upper(each.now.first())#each.now.slice(1) gives more QALYs for #each.whom#if best != "" [, #if best == each.now [and] else [but #best] has the
          greater net monetary benefit at #used.threshold a QALY]. ]
    }
  }
})

= Introduction <introduction>

A man with low-risk prostate cancer can have surgery at once, or be watched and treated only if the cancer progresses
(active surveillance). A man whose surgery shows adverse pathology can have radiotherapy at once (adjuvant), or only if
his prostate-specific antigen rises (salvage). In both choices, treatment at once buys cancer control with side effects.
Liu and others#source("liu2012") modelled the first choice, and Wallis and others#source("wallis2017") the second.
#if judged [The appendices of Elliott and others#source("elliott2011") and of Lorent and others#source("lorent2019") derive the
  health state utilities that such models need. We had no code for any of them. For each we ask what it claimed, what its text
  gives, and which assumptions would change the decision.]

= Methods

== Population, comparators and perspective <design>

@models gives the design of both analyses. The outcome is QALYs, with life-years and cancer mortality beside them.
#if costed [Costs are those that this study entered, in its own currency. Their perspective and price year are not recorded
  with them, and must be stated by whoever reports this analysis.
  #if used.threshold != "" [Value for money is judged by net monetary benefit at #used.threshold a QALY.]
] else [The perspective is the patient's: only his health counts, and there are no costs.]
Results are given by age and state of health. Distributional effects are not modelled, and no analysis plan or involvement of
patients is recorded.

#let life-table(model, usual) = if model.life_table == "" { usual } else [This study's life table, #raw(model.life_table)#if model.life_table_year != "" [, for #model.life_table_year]]
#let discounting(model, usual) = [#model.discount a year#if "discount_rate" not in model.own { usual }#if model.costs [; costs at #model.cost_discount]]
#let utilities(model) = [Multiplied across states and side effects#if model.age_adjusted [, and by the population's utility at each age#source("ara_2010")]]
#figure(
  ruled(
    ("", "Surgery or active surveillance", "Adjuvant or salvage radiotherapy"),
    (
      ("Population", [Men with low-risk cancer, at diagnosis], [Men with adverse pathology after radical prostatectomy, of mean age #wallis.age]),
      ("Model", [Markov cohort model, with quarterly cycles], [Markov microsimulation, with monthly cycles]),
      ("Time horizon", if liu.horizon == "" [Lifetime] else { liu.horizon }, wallis.horizon),
      ("Discount rate", discounting(liu, [, as printed]), discounting(wallis, [ (assumed)])),
      ("Other-cause death", life-table(liu)[United States males#source("ssa")], life-table(wallis)[Canadian males#source("statcan")]),
      ("Utilities", utilities(liu), [#utilities(wallis) (assumed). The loss after radiotherapy lasts #if wallis.loss_months == "" [for life] else [#wallis.loss_months months]#if "after_radiotherapy_months" not in wallis.own [ (assumed)]]),
      (
        "Probabilistic analysis",
        [#size("information_draws") draws, each solved exactly],
        [#size("information_draws") draws, each solved exactly, with the uncertainty of the calibration],
      ),
      (
        "The paper's analysis, as rerun",
        [#size("psa_draws") draws, each #if used.psa_solver == "exact" [solved exactly] else [of #size("psa_men") simulated men]],
        [#size("simulation_samples") draws, each of #size("simulation_men") simulated men],
      ),
    ),
    (false,) * 3,
    columns: (auto, 1fr, 1fr),
  ),
  caption: [The two analyses.],
  placement: auto,
) <models>

== The models <structure>

Both are state-transition models with a half-cycle correction. Each is solved exactly and by microsimulation, and each
method checks the other.

#let diagrams = ("figures/liu2012/figure_1c_surveillance", "figures/wallis2017/states").filter(path => path in report.outputs)
#if diagrams.len() > 0 {
  figure(
    stack(spacing: 0.3cm, ..diagrams.map(path => picture(report.outputs.at(path), tallest: 6.6cm))),
    caption: [The health states: #diagrams.map(path => if "liu" in path [under active surveillance, where surgery at once starts in A] else [under adjuvant and salvage radiotherapy]).join("; and below, ").],
    kind: image,
    placement: auto,
  )
}

In Liu's model a man's cancer can recur after surgery, spread, resist hormone therapy and kill him. Delay raises the risk of
recurrence. #if judged [His text confines that harm to men whose biopsy grade has risen, and we call this the model _as the text
  describes it_. It gives fewer cancer deaths than he prints, so beside it we report _our closest match_, in which every delayed
  operation has the outlook of intermediate-risk cancer. We chose it from three readings for its fit to his base case, so its agreement with the paper proves
  nothing. It is the default of our software, and underlies the results that name neither.] else [#report.readings.at(used.reading)]

Wallis's model follows recurrence, metastasis and three side effects#if wallis.salvaged != "" [, and #wallis.salvaged of first recurrences get salvage
  radiotherapy]. Its risks of recurrence are calibrated to at most #used.calibration_years years of
#if used.trial == "" [the EORTC 22911 trial#source("eortc")] else [this study's trial, #raw(used.trial), with arms #used.arms.map(raw).join(" and ")].
#if used.calibration_method == "grid" [
  Each of #size("grid") parameter sets, on a grid that we assumed, runs a simulated trial of #size("calibration_men") men an arm, and the best
  #used.best_share are averaged.
] else [The fit is by likelihood, and its posterior distribution enters the probabilistic analysis.]
#if used.evidence == "updated" [

  This study sets `evidence: updated`. Its own results therefore come from the two refitted models of @analyses, which use neither that
  harm of delay nor that calibration. Results that rebuild a paper keep the paper's model.
]

== Inputs <inputs>

We had the appendices and abstracts, but not the main texts or the original figures. The supplement lists each input with its
distribution and source, and marks it as printed, taken from another source, or assumed.
#let stand-ins = (p_metastasis: [metastasis#source("pound")], p_cancer_death: [cancer death#source("makarov")]).pairs().filter(((name, _)) => name not in wallis.own)
#if stand-ins.len() > 0 [Some of Wallis's inputs are only in his main text, so for #stand-ins.map(array.last).join(" and ") we use stand-ins.]
#if judged [Utilities that Elliott's appendix omits are Stewart's#source("stewart"), as other papers quote them.]
#let own = (("Surveillance", liu), ("Radiotherapy", wallis)).map(((name, model)) => model.own_rows.map(row => (name, ..row))).sum()
#if own.len() > 0 [
  @own lists the values that this study set.
  #figure(ruled(("Model", "Input", "Unit", "Released", "This study"), own, (false, false, false, true, true)), caption: [This study's own values.]) <own>
]
#let drawn = liu.own_distributions + wallis.own_distributions
#if drawn.len() > 0 [It gives its own distribution for: #lower(drawn.dedup().join("; ")).]

== Analyses <analyses>

#if judged [
  A printed result is _reproduced_ if ours lies within half a unit of its last digit, widened by the rounding of printed inputs
  and, if it was simulated, by three Monte Carlo standard errors at the paper's size. A simulated result otherwise within a tenth is _close_, and any
  other _differs_. No default input was tuned to a printed result. Besides our closest match, two choices were made for their fit: how to read
  Elliott's rule, and when the clock starts in Liu's comparison with the SPCG-4 trial#source("spcg4").

]
One-way, threshold and scenario analyses change one assumption at a time#if used.scenarios.len() > 0 [; this study's own scenarios are
  #used.scenarios.map(name => [“#name”]).join(", ", last: " and ")]. Probabilistic sensitivity analysis draws the uncertain inputs together, and gives the expected value of
perfect information. That of single inputs and groups is estimated by regression#source("strong"). Structural sensitivity analysis changes the
states and transitions.

We compared both models with later cohorts and trials#source("pass", "protect", "hopkins", "toronto", "sweden_delay", "radicals", "artistic", "getug"), and then refitted them by
likelihood. Liu's model gained two grades of cancer, so that an untreated man can rise in grade and metastasise, and his grade at surgery
sets his later risks. It was fitted to Canary PASS, ProtecT and a conservatively managed cohort#source("lu_yao") together. They share the biology,
with priors centred on Liu's and Lao's#source("lao") values, and each has its own men, mortality and rates of treatment. Johns Hopkins#source("hopkins_2020"), Toronto
and an earlier Swedish register#source("sweden") were held out. Wallis's model was fitted to RADICALS-RT. Posterior distributions were drawn by importance sampling.

= Results <results>

#if judged [
  == What reproduced, and what did not

  #if report.claims.len() > 0 [
    @tally counts the verdicts, and @abstracts sets the base cases beside ours.
    Most of Liu's unexplained misses are one gap, in the harm of delay. #found("07", 1) #found("02", 1)

    #figure(tally(), caption: [Printed results, by verdict. #tally-note], placement: auto) <tally>
    #let ours(each) = if each == none { "" } else [#each.recomputed, #verdict(each)]
    #let rows(paper) = report.claims.filter(each => (
      each.paper == paper and each.recomputed != "" and each.published != "holds" and not each.id.ends-with("unweighted")
        and each.id.contains(regex("^abstract\\.(life|side|qalys|salvage|adjuvant|difference)|^base_case.\\w+_mortality"))
    )).map(each => (
      rebuilt(paper).name,
      each.description.replace(regex(" \\[.*?\\]| \\(QALYs\\)"), ""),
      each.published,
      ours(each),
      if paper == "liu2012" { ours(claim(each.id.replace(".as_written", ".unweighted"))) } else { "" },
    ))
    #figure(
      ruled(
        ("Paper", "Result", "Printed", "As the text describes it", "Our closest match"),
        rows("liu2012") + rows("wallis2017"),
        (false, false, true, false, false),
        columns: (auto, 1fr, auto, auto, auto),
      ),
      caption: [The base cases, as printed and as rebuilt. Wallis's months are means over the probabilistic analysis, as in his
        abstract. Elsewhere we give his model with each input at its mean, which differs slightly.],
      placement: auto,
    ) <abstracts>
  ]

  == Surgery or surveillance (Liu 2012)
  #answer("liu2012")
  #stored("figures/liu2012/abstract_ages", tallest: 7.6cm)
  #stored("reports/tables/liu2012/one_at_a_time")

  #found("16", 1)

  == Adjuvant or salvage radiotherapy (Wallis 2017)
  #answer("wallis2017")
  #stored("reports/tables/wallis2017/one_at_a_time")

  #found("04", 1) #found("12", 1) #found("05", 1)

  == Utilities (Elliott 2011 and Lorent 2019)
  _Elliott._ #brief("elliott2011", "claimed", "we_get") #found("01", 1, paper: "elliott2011")

  _Lorent._ #brief("lorent2019", "claimed", "we_get")
] else [
  == What this study's inputs change
  The inputs differ from the released ones, so nothing here judges a paper. The supplement lists them. #report.scope.join(" ")
  #if report.what_changed.len() > 0 [#figure(
    ruled(
      ("Comparison", "Result", "Released inputs", "This study"),
      report.what_changed.map(each => each.rows.map(row => (each.comparison, ..row))),
      (false, false, true, true),
    ),
    caption: [The base cases, solved exactly: for #report.what_changed.map(each => each.whom).join(", and then for ").],
    placement: auto,
  )]

  #found("20", 3) #found("21", 3)
  #stored("figures/study/scenarios")
  #stored("figures/liu2012/where_each_wins")
  #stored("figures/study/cost_effectiveness")
]

== Structure and the value of information <uncertainty>
#if "reports/tables/extensions/structures" in report.outputs [@structures gives the surveillance decision under other structures.]
#if not judged { found("14", 2) } #found("15", 1)
#stored("reports/tables/extensions/structures")

== What the later evidence changes <later>
These results are for men of a stated age, so for radiotherapy they differ slightly from those of the whole cohort.

*The models, unchanged.* #found("10", 2)

*The models, updated.* #found("19", 4, between: parbreak())
#stored("figures/extensions/evidence_since_by_age", tallest: 8cm)

#if judged [
  = Discussion

  Among the printed inputs, the two choices turn most on two utilities. Liu notes that the utility of living on
  surveillance has been little studied, and we found none measured after post-operative radiotherapy. A reader who would use either
  model should settle those first. The choice of surveillance also turns on structure: on whether delay speeds metastasis, and whether
  an untreated cancer can spread. A model can also give the published choice while missing the published numbers, so the two need
  separate checks.
]

= Limits <limits>

#if judged [Our stand-ins replace inputs that the authors had and we did not, so a result that differs need not be their error. The original
  figures were checked only through their captions. Two appendices carry no title, and were matched to their papers by content.]
The later studies were read in abstracts, or in sources that quote them, and their men differ from the models'. The Johns
Hopkins and Toronto cohorts are among the sources of Liu's inputs, so they are no independent check of his model. In his structure an
untreated cancer never spreads. Our model with progression has more parameters than there are figures to fit, so its priors matter, and most of
them are assumed. The models describe average men under
the treatments of their day, and cannot say what one man should do. #for warning in report.warnings [#parbreak() #warning]

#place.flush()
#heading(numbering: none)[Code, data and reporting]
The command `prostate-decisions reproduce` rebuilds every result and this document, with seed #size("seed"). `supplement.pdf`
gives the formulas, inputs, figures and tables. This document names no author, so whoever submits it must add the source of funding and any
conflicts of interest. It follows the Consolidated Health Economic Evaluation Reporting Standards (CHEERS) of 2022:

#ruled(
  ("CHEERS item", "Where"),
  (
    ([Title, abstract, background and objectives], [Title, abstract, @introduction]),
    ([Analysis plan, population, comparators, perspective, time horizon, discount rate, outcomes, heterogeneity, distributional effects, engagement], [@design, @models]),
    ([Setting and location], [The life tables in @models; no care setting is modelled]),
    ([Resources, costs, currency and price date], if costed [@own; currency and price date are not recorded] else [None: there are no costs]),
    ([Rationale and description of the model; analytics and assumptions], [@structure, @analyses]),
    ([Measurement and valuation of outcomes; study parameters], [@inputs, and the supplement]),
    ([Uncertainty and its effect; main results], [@analyses, @results]),
    ([Findings, limitations, generalisability and current knowledge], [@later to @limits]),
    ([Funding and conflicts of interest], [Not stated]),
  ),
  (false, false),
  columns: (3fr, 2fr),
)

#show: block.with(breakable: false) // so that the last page is never a few lines
#heading(numbering: none)[References]
#set text(size: 8pt)
#set par(justify: false, leading: 0.4em)
#context enum(..cited().map(key => citations.at(key)))
