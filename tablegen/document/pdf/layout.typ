// Sets document.json. Its strings become text as they are: nothing here evaluates one.

#let data = json("document.json")
#let m = data.measures
#let pt(number) = number * 1pt
#let accent = rgb(data.colours.accent)
#let rule = 0.4pt + rgb(data.colours.rule)
#let link-blue = rgb(data.colours.link)
#let raised = (name: data.superscripts.face, covers: regex("[" + data.superscripts.characters + "]"))
#let faces = (raised, ..data.faces)
#let gap = pt(m.spacing)

#set document(title: data.name, date: none)
// A line is exactly 1 em high, whichever fonts it uses.
#set text(
  font: faces, size: pt(m.body), lang: "en", top-edge: 0.78em, bottom-edge: -0.22em,
  ligatures: false, hyphenate: false, overhang: false, cjk-latin-spacing: none,
)
#set par(leading: pt(m.leading), spacing: gap, linebreaks: "simple")
#set block(spacing: gap)
#show math.equation: set text(font: data.formula_face, weight: "regular")

// Text

// An empty box lets a line end there, and leaves nothing in the searchable text.
#let joined(pieces) = pieces.map(text).join(box())

// Letters are set as text: Typst's own are mathematical symbols, which no search would find.
#let letters(string, style) = box(text(font: faces, style: style, string))

#let formula(node, script: false) = {
  let scripted = node.kind in ("sub", "sup", "subsup")
  let parts = node.parts.enumerate().map(((index, part)) => {
    let body = formula(part, script: script or (scripted and index > 0))
    // A letter's descender must not push its subscript down.
    if scripted and index == 0 and part.parts == () { text(bottom-edge: "baseline", body) } else {
      body
    }
  })
  let single = node.text.clusters().len() == 1
  if node.kind == "row" {
    parts.sum(default: [])
  } else if node.kind == "fraction" {
    math.frac(..if script { parts } else { parts.map(math.display) })
  } else if node.kind == "sub" {
    math.attach(math.scripts(parts.at(0)), b: parts.at(1))
  } else if node.kind == "sup" {
    math.attach(math.scripts(parts.at(0)), t: parts.at(1))
  } else if node.kind == "subsup" {
    math.attach(math.scripts(parts.at(0)), b: parts.at(1), t: parts.at(2))
  } else if node.kind == "root" {
    math.sqrt(..parts)
  } else if node.kind == "fenced" {
    let (open, close) = node.text.clusters().map(symbol)
    math.lr([#open#parts.at(0)#close])
  } else if node.kind == "operator" and single {
    [#symbol(node.text)]
  } else if node.kind == "variable" and node.text.codepoints().len() == 2 and single {
    let (letter, mark) = node.text.codepoints()
    math.accent(letters(letter, "italic"), mark)
  } else if node.kind == "variable" {
    letters(node.text, "italic")
  } else if node.kind == "word" and node.text.trim() == node.text {
    math.op(letters(node.text, "normal"))
  } else {
    letters(node.text, "normal")
  }
}

// In the style of a displayed formula, so that fractions keep the size of the text, but as
// part of a paragraph, so that a long formula wraps.
#let equation(node) = math.equation(math.display(formula(node)))

#let inlines(runs) = runs.map(run => {
  if "math" in run { return equation(run.math) }
  if "whole" in run { return box(inlines(run.whole)) }
  if "link" in run {
    let body = inlines(run.link)
    return if run.target == none { body } else {
      link(label(run.target), text(fill: link-blue, body))
    }
  }
  let body = joined(run.pieces)
  if run.bold { body = text(weight: "bold", body) }
  if run.italic { body = text(style: "italic", body) }
  body
}).sum(default: [])

// Blocks

#show heading: it => {
  set text(size: pt(m.headings.at(calc.min(it.level, 3) - 1)), weight: "bold")
  set text(style: "italic") if it.level > 2
  let above = if data.compact { 1.5 * gap } else if it.level == 1 { 2.2 * gap } else { 1.6 * gap }
  block(above: above, below: 0.8 * gap, sticky: true, breakable: false, {
    if it.numbering == none { it.body } else {
      grid(columns: 2, column-gutter: 0.7em, (it.numbering)(), it.body)
    }
  })
}

#show outline.entry: set block(spacing: pt(m.leading) + 1pt)
#show outline.entry.where(level: 1): set block(above: 0.8 * gap)

#let anchored(item, body) = [#body#label(item.anchor)]

#let item-list(items, depth: 0) = {
  let bodies = items.items.map(item => {
    let words = inlines(item.content)
    // A short step is kept on one page, so that nobody acts on half of it.
    let is-short = measure(words, width: page.width).height < page.height / 6
    if items.numbered and is-short { block(breakable: false, words) } else { words }
    if item.sublist != none {
      block(above: gap / 2, item-list(item.sublist, depth: depth + int(items.numbered)))
    }
  })
  let shape = (indent: 0.5em, body-indent: 0.6em, spacing: gap / 2 + 1pt, tight: false)
  if items.numbered {
    enum(numbering: ("1.", "a.", "i.").at(calc.rem(depth, 3)), ..shape, ..bodies)
  } else {
    list(marker: ("•", "–"), ..shape, ..bodies)
  }
}

#let caption(runs) = text(size: pt(m.body - 1), inlines(runs))

#let table-cell(cell, mark: none) = {
  if type(cell) == str { return mark + cell }
  let (runs, bold, fill, ink, span) = cell
  table.cell(
    colspan: span,
    fill: if fill != none { rgb(fill) },
    text(weight: if bold { "bold" } else { "regular" }, fill: rgb(ink), mark + inlines(runs)),
  )
}

// A table that may run over a page's end has a mark in its first and in its last cell.
#let table-part(part, continued) = {
  let cells = part.cells.map(table-cell)
  if not part.short and cells.len() > 1 {
    cells.first() = table-cell(part.cells.first(), mark: [#metadata(continued)<table-start>])
    cells.last() = table-cell(part.cells.last(), mark: [#metadata(none)<table-end>])
  }
  // A cell across the whole table is a subheading. As a header, it stays with the row below.
  let width = part.widths.len()
  for (index, cell) in part.cells.enumerate() {
    if width > 1 and type(cell) != str and cell.last() == width {
      cells.at(index) = table.header(level: 2, repeat: false, cells.at(index))
    }
  }
  set text(size: pt(part.size))
  set par(leading: 1.5pt)
  set table.cell(breakable: if part.splits { auto } else { false })
  table(
    columns: part.widths.map(pt),
    align: part.aligns.map(side => (left: left, center: center, right: right).at(side) + horizon),
    inset: (x: pt(part.padding), y: pt(m.row_padding)),
    stroke: rule,
    ..if part.header != () { (table.header(..part.header.map(table-cell)),) },
    ..cells,
  )
}

#let captioned-table(item) = {
  if item.parts == () { anchored(item, block(caption(item.caption))) }
  for (index, part) in item.parts.enumerate() {
    let last = index == item.parts.len() - 1
    let title = if item.caption == () { none } else if index == 0 { caption(item.caption) } else {
      text(size: pt(m.body - 1), weight: "bold", item.continued)
    }
    let above = if title == none { gap } else { 1.4 * gap }
    // The link's target is the caption, which may move to the next page with a long table.
    let mark(body) = if index == 0 { anchored(item, body) } else { body }
    let body = block(
      above: if title == none { gap } else { gap / 2 },
      below: if last and item.sticky { gap / 2 } else { 1.3 * gap },
      breakable: not part.short,
      sticky: part.short and last and item.sticky,
      table-part(part, item.continued),
    )
    if title == none { mark(body) } else {
      mark(block(above: above, below: gap / 2, sticky: true, breakable: false, title))
      body
    }
  }
}

#let captioned-figure(item) = block(
  width: 100%, breakable: false, sticky: item.sticky, spacing: 1.3 * gap,
  {
    let picture = image(item.file, width: pt(item.width), height: pt(item.height), alt: item.alt)
    align(center, picture)
    if item.caption != () { block(above: gap / 2, caption(item.caption)) }
  },
)

#let set-block(item) = {
  if item.kind == "heading" {
    let number = if item.number != "" { (..) => item.number }
    anchored(item, heading(level: item.level, numbering: number, inlines(item.content)))
  } else if item.kind == "body" {
    block(sticky: item.sticky, par(inlines(item.content)))
  } else if item.kind == "note" {
    set text(size: pt(m.note))
    block(above: gap / 2, below: 1.2 * gap, par(leading: 2pt, inlines(item.content)))
  } else if item.kind == "callout" {
    let body = par(inlines(item.content))
    layout(page => block(
      width: 100%, inset: 0.8 * gap, stroke: 1pt + accent, fill: luma(247), body,
      breakable: measure(body, width: page.width).height > page.height / 2,
    ))
  } else if item.kind == "list" {
    block(item-list(item))
  } else if item.kind == "equation" {
    set text(top-edge: "bounds", bottom-edge: "bounds")
    block(width: 100%, breakable: false, align(center, par(leading: gap, equation(item.math))))
  } else if item.kind == "table" {
    captioned-table(item)
  } else if item.kind == "figure" {
    anchored(item, captioned-figure(item))
  } else if item.kind == "float" {
    let body = block(width: 100%, item.blocks.map(set-block).join())
    place(top, float: true, clearance: 2 * gap, body)
  } else if item.kind == "contents" {
    let title = text(size: pt(m.headings.first()), weight: "bold", item.title)
    block(above: 1.6 * gap, sticky: true, title)
    block(below: 2 * gap, text(fill: link-blue, outline(title: none, depth: 2)))
  } else if item.kind == "break" {
    pagebreak(weak: true)
  } else {
    panic("unknown block", item.kind)
  }
}

// The page

#let running(first, second) = text(size: pt(m.small), {
  set par(leading: 1.5pt)
  grid(columns: (1fr, auto), column-gutter: 1.5em, first, second)
})
#let header = block(
  stroke: (bottom: rule), outset: (bottom: 3pt),
  running(inlines(data.study), text(weight: "bold", data.draft)),
)
#let footer(number, total) = {
  let values = (number: str(number), total: str(total))
  let count = data.page.map(((gap, part)) => if gap { values.at(part) } else { part }).join()
  block(stroke: (top: rule), outset: (top: 3pt), running(inlines(data.fingerprint), count))
}

// The name of the table, if any, that runs on from this page to the next.
#let table-leaving(number) = {
  for (start, end) in query(<table-start>).zip(query(<table-end>)) {
    if start.location().page() <= number and number < end.location().page() { return start.value }
  }
}
// These lines stand in the clearance, so that they move nothing on the page.
#let continued = context {
  let name = table-leaving(here().page() - 1)
  if name != none {
    place(bottom, dy: pt(m.clearance - 2), text(size: pt(m.small), weight: "bold", name))
  }
}
#let continues = context if table-leaving(here().page()) != none {
  place(top, dy: pt(2 - m.clearance), text(size: pt(m.small), weight: "bold", data.continues))
}

#context {
  // The margins grow with a header or footer of several lines.
  let margin(content) = {
    let height = measure(content, width: pt(m.paper.at(0) - m.left - m.right)).height
    pt(m.edge + m.clearance) + calc.max(height, pt(m.small))
  }
  set page(
    width: pt(m.paper.at(0)),
    height: pt(m.paper.at(1)),
    margin: (
      left: pt(m.left), right: pt(m.right), top: margin(header), bottom: margin(footer(999, 999)),
    ),
    header: header + continued,
    header-ascent: pt(m.clearance),
    footer: continues + context footer(here().page(), counter(page).final().first()),
    footer-descent: pt(m.clearance),
  )
  if data.name != "" {
    // A document without headings still gets a bookmark.
    show heading: it => block(below: gap, text(size: pt(m.title), it.body))
    let alone = data.blocks.all(item => item.kind != "heading")
    let words = text(size: pt(m.title), weight: "bold", inlines(data.title))
    if alone { heading(outlined: false, bookmarked: true, words) } else { block(words) }
  }
  if data.subtitle != () {
    block(below: if data.compact { gap } else { 2 * gap }, inlines(data.subtitle))
  }
  for item in data.blocks { set-block(item) }
}
