#let report = json(bytes(sys.inputs.content))
#let title = "Four decision analyses of prostate cancer treatment, recomputed"
#let words(name) = name.replace("_", " ")

#set document(title: title, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "gb")
#set page(paper: "a4", margin: (x: 1.9cm, y: 2.2cm), numbering: "1", header: text(size: 8.5pt, weight: "bold", {
  if report.quick [Quick run: reduced sizes, not for citation. ]
  if report.changes.len() > 0 [Inputs were changed: this is no longer a reproduction.]
}))
#set par(justify: true)
#set heading(numbering: "1.1")
#set math.equation(numbering: "(1)")
#show heading: set block(above: 1.5em, below: 0.9em)
#show figure: set block(above: 1.4em, below: 1.4em)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => block(sticky: true, width: 100%, align(left, text(size: 9.5pt, it)))

#let ruled(headings, rows, numeric, columns: auto) = {
  set text(size: if headings.len() > 11 { 7pt } else if headings.len() > 6 { 7.8pt } else { 8.6pt }, hyphenate: false)
  set par(justify: false, leading: 0.45em)
  // Lets a long name or word wrap inside its column.
  show regex("[^ ]{22,}"): it => it.text.replace(regex("[_/:]|[^ _/:]{18}"), found => found.text + "\u{200B}")
  table(
    columns: if columns == auto { headings.len() } else { columns },
    align: numeric.map(is-number => if is-number { right } else { left }),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(190) }, top: if y == 0 { 0.8pt }),
    inset: (x: 3.5pt, y: 3pt),
    table.header(..headings.map(strong)),
    ..rows.flatten().map(cell => table.cell(breakable: false, cell)),
  )
}

// The papers' own numbers stay in the titles; ours carry an R, for "recomputed".
#let numbered(body, kind, name, caption) = {
  let whole = figure(body, kind: kind, numbering: n => "R" + str(n), caption: [#strong(name + ".") #caption])
  context if measure(whole, width: 17cm).height < 9cm { block(breakable: false, width: 100%, whole) } else { whole }
}

#let finding(each) = [#each.text #if each.assumed != "" { emph[Assumed: #each.assumed.] }]

#align(center)[
  #text(size: 17pt, weight: "bold", par(justify: false, title))
  Supplement built by prostate-decisions. Research software, not medical advice.
]

#heading(numbering: none)[Summary]

#report.answer

#numbered(
  ruled(
    ("Paper", ..report.rules.keys().map(words), "whole items"),
    report.tallies.map(each => (each.name, ..each.counts.map(str), each.items)),
    (false,) + (true,) * 5,
  ),
  table,
  "Printed results, by verdict",
  [Whole items are the figures, tables and passages in which every checkable result is reproduced. Liu is checked
    under two readings; `unweighted` was picked by comparing with the printed results.],
)

#enum(..report.headlines.map(each => [#strong(each.name + ".") #finding(each)]))

One rule gives every verdict. Only the papers' appendices and abstracts were available.

#terms(..report.rules.pairs().map(((name, rule)) => terms.item(words(name), rule)))

#pagebreak()
#outline(depth: 2)

#for paper in report.papers {
  pagebreak(weak: true)
  heading(paper.name + ": " + paper.subject)
  if paper.citation == "" [Nothing in this section is in the papers, and none of it enters the tally. ]
  methods.at(paper.paper, default: [])
  parbreak()
  block(sticky: true, strong[Findings])
  list(..paper.findings.map(finding))
  for section in paper.sections {
    heading(level: 2, section.title)
    if section.remark != "" { block(sticky: section.outputs.len() > 0, section.remark) }
    for output in section.outputs {
      if output.kind == "figure" {
        numbered(image("/" + output.file + ".svg", width: 100%, alt: output.title), image, output.title, output.caption)
      } else if output.rows.len() > 0 {
        numbered(ruled(output.headings, output.rows, output.numeric), table, output.title, output.caption)
      } else {
        par(justify: false)[#strong(output.title + ".") #output.caption See #raw(output.file + ".csv").]
      }
    }
    if section.claims.len() > 0 {
      let rows = section.claims.map(claim => (
        [#claim.description #if claim.note != "" [\ #emph(claim.note)]],
        claim.published,
        claim.recomputed,
        claim.tolerance,
        if claim.verdict == "reproduced" { claim.verdict } else { strong(words(claim.verdict)) },
      ))
      numbered(
        ruled(
          ("Result", "Printed", "Recomputed", "Tolerance", "Verdict"),
          rows,
          (false, true, true, true, false),
          columns: (1fr, auto, auto, auto, auto),
        ),
        table,
        section.title + ": printed beside recomputed",
        section.verdicts + ".",
      )
    }
  }
}

#pagebreak()
= Coverage and provenance

#numbered(
  ruled(
    ("Paper", "Item", "Status", "Reason"),
    report.coverage.map(row => (row.name, row.item, row.status, row.reason)),
    (false,) * 4,
  ),
  table,
  "Coverage of the appendices",
  [The original images were not available, so figures are checked through their numbers and their captions.],
)

#let pairs(list) = list.map(((name, value)) => name + " " + value).join("; ")
#set par(justify: false)
/ Seed and sizes: #pairs(report.run).
/ Versions: #pairs(report.versions).
/ Inputs changed from the default: #if report.changes.len() == 0 [None.] else { list(..report.changes) }

#heading(numbering: none)[References]

The source of each input stands beside it in the tables.

#enum(..report.papers.map(paper => paper.citation).filter(citation => citation != ""), ..sources)
