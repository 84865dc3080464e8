#set document(title: [Supplement: #title], date: none)
#set math.equation(numbering: "(1)")

#align(center)[
  #text(size: 16pt, weight: "bold", par(justify: false, title))
  Supplement, built by prostate-decisions. Research software, not medical advice.
]

For each paper, this supplement gives the method in brief and the appendix's own figures and tables, under their own
numbers. Our findings follow, with one figure of each analysis. The web pages have the other figures, and the
workbook has our further tables and every printed result beside ours. Benefits are in quality-adjusted life-years (QALYs); a glossary is at the end.

#if not judged { changes() }
#for sentence in report.scope [#sentence #parbreak()]
#for warning in report.warnings [*Warning.* #warning #parbreak()]

#outline(depth: 1)

#let shown(output, note: none) = {
  let words = [#output.caption #if note != none { emph(note) }]
  if output.kind == "figure" {
    block(breakable: false, width: 100%, picture(output, scale: 0.7) + caption(output.title, words))
  } else if output.rows.len() < output.count or output.headings.len() > 14 {
    caption(output.title)[See #raw(output.file + ".csv").]
  } else {
    block(breakable: output.count > 8, width: 100%, above: 1.2em, caption(output.title, words, above: true) + tabled(output))
  }
}

#for part in report.parts.filter(part => part.gallery.len() + part.sections.len() > 0) {
  heading(part.name + ": " + part.subject.replace(regex("^."), found => lower(found.text)))
  methods.at(part.paper, default: [])
  for section in part.gallery {
    let against = if section.verdicts != "" [Against print: #section.verdicts.]
    let note = if judged [#section.reason #against]
    if section.outputs.len() == 0 and judged { caption(section.title, note) }
    for output in section.outputs { shown(output, note: note) }
  }
  if part.gallery.len() > 0 and (part.findings.len() > 0 or part.sections.any(each => each.outputs.any(output => output.kind == "figure"))) {
    heading(level: 2)[Our findings and additions]
    list(..part.findings.map(finding))
    if judged { for output in part.leading { shown(output) } }
  }
  for section in part.sections {
    if part.gallery.len() == 0 {
      heading(level: 2, section.title)
      methods.at(section.notebook, default: [])
      list(..section.findings.map(finding))
    }
    let figures = section.outputs.filter(each => each.kind == "figure").sorted(key: each => int(each.file not in report.story.map(told => told.figure)))
    for output in if part.paper == "study" { section.outputs } else { figures.slice(0, calc.min(1, figures.len())) } { shown(output) }
  }
}

#set text(size: 8.5pt)
#set par(justify: false)
= Glossary
#terms(..report.glossary.pairs().map(((term, meaning)) => terms.item(term + ".", meaning)))

= This run
#let pairs(list) = list.map(((name, value)) => name + ": " + value).join(". ")
#pairs(report.run).

#pairs(report.versions).

= References
#set text(size: 7.5pt)
#enum(..report.references.filter(each => each.citation != "").map(each => block(breakable: false)[#each.citation #if each.used_for != "" { emph(each.used_for + ".") }]))
