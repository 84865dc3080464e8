// What the paper and its supplement share.
#let report = json(bytes(sys.inputs.content))
#let judged = report.changes.len() == 0
#let title = if judged [Do four prostate cancer decision analyses hold up?] else [Two prostate cancer treatment decisions under a study's own inputs]

#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10pt, lang: "en", region: "gb")
#set page(paper: "a4", margin: (x: 1.9cm, y: 2cm), numbering: "1", header: text(size: 8.5pt, weight: "bold", report.notices.join(" ")))
#set par(justify: true, spacing: 0.9em)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.3em, below: 0.8em)

#let ruled(headings, rows, numeric, columns: auto) = {
  set text(size: if headings.len() > 11 { 6.5pt } else if headings.len() > 6 { 7.5pt } else { 8pt }, hyphenate: false)
  set par(justify: false, leading: 0.4em)
  // Lets a long name or word wrap inside its column.
  let wrapping(cell) = if type(cell) == str and cell.len() > 21 { cell.replace(regex("[_/:]|[^ _/:]{18}"), found => found.text + "\u{200B}") } else { cell }
  table(
    columns: if columns == auto { headings.len() } else { columns },
    align: numeric.map(is-number => if is-number { right } else { left }),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(190) }, top: if y == 0 { 0.8pt }),
    inset: (x: 3.5pt, y: 2.5pt),
    table.header(..headings.map(cell => strong(wrapping(cell)))),
    ..rows.flatten().map(cell => table.cell(breakable: false, wrapping(cell))),
  )
}

// A stored table. One too wide for the page shares the width out by the length of its columns' text.
#let tabled(output) = {
  let lengths = output.headings.enumerate().map(((place, heading)) => {
    let cells = output.rows.map(row => row.at(place))
    let word = calc.max(..(heading, ..cells).map(cell => cell.split(" ")).flatten().map(word => calc.min(word.len(), 16)))
    (word, calc.max(..cells.map(str.len)))
  })
  let crowded = lengths.map(each => calc.max(..each) + 2).sum() > 125
  let shares = lengths.map(((word, cell)) => (2 + calc.max(word, calc.pow(cell + 1, 0.72))) * 1fr)
  ruled(output.headings, output.rows, output.numeric, columns: if crowded { shares } else { auto })
}

#let caption(name, words, above: false) = block(sticky: above, text(size: 8.5pt)[#strong(name + ".") #words])

// A figure at its drawn size (2160 pixels fill the page) times `scale`, but never so tall as to leave a page half empty.
#let picture(output, scale: 0.85, tallest: 12cm) = {
  let width = calc.min(17.2cm * scale * output.size.at(0) / 2160, tallest * output.size.at(0) / output.size.at(1))
  align(center, image("/" + output.file + ".svg", width: width, alt: output.alt))
}

#let finding(each) = [#each.text #if each.assumed != "" { emph[Assumed: #each.assumed.] }]

#let verdict(claim) = claim.verdict.replace("_", " ") + if claim.strength != "full" { " (" + claim.strength + ")" }

#let tally() = ruled(
  ("Paper", "Reproduced", "Close", "Differ", "Perhaps ours", "Slip", "Unexplained", "Weak", "Trivial", "Not checkable"),
  report.papers.map(paper => paper.tallies.map(each => (each.name, ..(each.tests + each.causes + each.apart).map(str)))),
  (false,) + (true,) * 9,
)
#let tally-note = [The first three columns count full tests, and the next three give the cause of those that were close or differed.
  A weak test has a tolerance of over a quarter of the printed value. A trivial one cannot test the paper. A slip counts once,
  as do all the matching cells of a long table; their other rows count as trivial. Liu's
  two rows take the same tests; the second is our closest match, chosen for its fit.]

#let changes() = [These inputs differ from the released ones, so nothing here judges a paper: #list(..report.changes.map(raw))]

