#set document(title: [Supplement: #title], date: none)
#set math.equation(numbering: "(1)")
#let (most-rows, most-columns) = (36, 12)

#align(center)[
  #text(size: 16pt, weight: "bold", par(justify: false, title))
  Supplement, built by prostate-decisions. Research software, not medical advice.
]

This supplement gives each method in brief, with the figures and tables. One that stands for a paper's own keeps that
paper's number. Large tables are left to their CSV files, which are named here. Benefits
are in quality-adjusted life-years (QALYs); a glossary is at the end.

#if judged [
  Only the papers' appendices and abstracts were available. One rule gives every verdict on a printed result.
  #terms(..report.rules.pairs().map(((name, rule)) => terms.item(name.replace("_", " "), rule)))
  #caption("Printed results, by verdict", tally-note, above: true)
  #tally()
] else { changes() }
#for warning in report.warnings [*Warning.* #warning #parbreak()]

#outline(depth: 1)

#for part in report.parts.filter(part => part.sections.len() > 0 and (report.own or part.paper != "study")) {
  place.flush()
  heading(part.name + ": " + part.subject.replace(regex("^."), found => lower(found.text)))
  methods.at(part.paper, default: [])
  if part.findings.len() > 0 { list(..part.findings.map(finding)) }
  for section in part.sections {
    if "notebook" in section {
      heading(level: 2, section.title)
      methods.at(section.notebook, default: [])
      if section.findings.len() > 0 { list(..section.findings.map(finding)) }
    }
    for output in section.outputs {
      if output.kind == "figure" {
        place(auto, float: true, block(width: 100%, align(left, picture(output) + caption(output.title, output.caption))))
      } else if not output.title.starts-with("Table") and (output.count > most-rows or output.headings.len() > most-columns) or output.rows.len() < output.count {
        caption(output.title)[#output.caption Its #output.count rows are in #raw(output.file + ".csv").]
      } else {
        block(breakable: output.count > 8, width: 100%, above: 1.2em, {
          caption(output.title, output.caption, above: true)
          tabled(output)
        })
      }
    }
  }
  let short = report.claims.filter(claim => claim.paper == part.paper and claim.verdict != "reproduced")
  if judged and short.len() > 0 {
    caption(part.name + ": printed results that were not reproduced", [Every row is in `reports/claims.csv`.], above: true)
    let rows = short.enumerate().map(((place, claim)) => (
      [#claim.description #if claim.note != "" [\ #emph(if place > 0 and short.at(place - 1).note == claim.note [As above.] else { claim.note })]],
      claim.published,
      claim.recomputed,
      verdict(claim),
    ))
    ruled(("Result", "Printed", "Ours", "Verdict"), rows, (false, true, true, false), columns: (1fr, auto, auto, auto))
  }
}

#place.flush()
#set text(size: 8.5pt)
#set par(justify: false)
= Glossary
#terms(..report.glossary.pairs().map(((term, meaning)) => terms.item(term + ".", meaning)))

= This run
#let pairs(list) = list.map(((name, value)) => name + ": " + value).join(". ")
#pairs(report.run).

#pairs(report.versions).

#show: block.with(breakable: false) // so that the last page is never a few lines
= References
#enum(..report.references.filter(each => each.citation != "").map(each => [#each.citation #if each.used_for != "" { emph(each.used_for + ".") }]))
